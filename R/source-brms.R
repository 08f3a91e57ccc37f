# The fastest source that serves a brmsfit. It also has the model's `data`, row
# for row, and says what kind of model it is; see model_traits().

brms_source <- function(fit, item_var, person_var) {
  model <- read_brms_model(fit)
  units <- model_units(model, item_var, person_var)
  model$lowest <- model$coding$lowest
  model$rows <- labelled_rows(
    model$coding$score, units$person, units$item, model$coding$top
  )
  if (!is.null(model$wide_data) && !is.null(item_var)) {
    model$rows <- as_in_wide_data(model, units)
  }
  source <- parameter_source(model) %||% brms_block_source(model)
  traits <- if (!is.null(item_var)) model_traits(model, units)
  if (!is.null(traits$parts)) {
    traits$parts <- lapply(hurdle_parts, function(part) {
      c(source$parts[[part]], traits$parts[[part]])
    })
  }
  with_fields(source, data = model$data, !!!traits)
}

read_brms_model <- function(fit) {
  check_installed("brms", "to check a brmsfit")
  # brms 2.23 leaves rstan unloaded, and then fails to read older saved fits.
  check_installed("rstan", "to check a brmsfit")
  check_posterior(fit)
  warn_imputed(fit)
  if (!brms::is.mvbrmsformula(fit$formula)) {
    return(read_one_response(fit))
  }
  fit <- parse_once(fit)
  if (is_wide_model(fit)) read_wide_responses(fit) else read_two_responses(fit)
}
