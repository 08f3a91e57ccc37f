# The fastest source that serves a brmsfit. It also has the model's `data`, row
# for row, and says what kind of model it is; see model_traits().

brms_source <- function(fit, item_var, person_var, newdata = NULL) {
  model <- read_brms_model(fit)
  chain <- model$index$chain + 1L
  units <- model_units(model, item_var, person_var)
  model <- with_rows(model, units)
  if (!is.null(newdata)) {
    held_out <- held_out_model(model, units, newdata)
    model <- held_out$model
    units <- held_out$units
  }
  source <- with_fields(
    parameter_source(model) %||% brms_block_source(model),
    data = model$data, chain = chain, held_out = !is.null(newdata)
  )
  if (is.null(item_var)) source else with_traits(source, model, units)
}

with_rows <- function(model, units) {
  model$lowest <- model$coding$lowest
  model$rows <- labelled_rows(
    model$coding$score, units$person, units$item, model$coding$top
  )
  if (!is.null(model$wide_data) && !is.null(units$item_var)) {
    model$rows <- as_in_wide_data(model, units)
  }
  model
}

with_traits <- function(source, model, units) {
  traits <- model_traits(model, units)
  if (!is.null(traits$parts)) {
    traits$parts <- lapply(hurdle_parts, function(part) {
      c(source$parts[[part]], traits$parts[[part]])
    })
  }
  if (is.null(model$wide_data)) {
    traits$own_terms <- function(by) brms_own_terms(model, units, by)
    traits$traits <- function(ids) person_traits(model, units, ids)
  }
  with_fields(source, !!!traits)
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

# ------------------------------------------------------------------------------
# Which brms models the C++ core can compute, and the fields that say how.

# Whether src/core/engine/families.h has this family and link.
has_kernel <- function(prep) {
  family <- prep$family$family
  links <- c("logit", "probit", if (family == "bernoulli") "identity")
  family %in% c("bernoulli", ordinal_families) &&
    prep$family$link %in% links && is.null(prep$old_order) &&
    !has_category_effects(prep$dpars$mu) &&
    all(prep$hurdle$hu_link %in% c("logit", "probit", "identity"))
}

has_category_effects <- function(mu) {
  if (is_stack(mu)) {
    return(any(vapply(stacked_predictors(mu), has_category_effects, NA)))
  }
  is.list(mu) && length(c(mu[["cs"]][["bcs"]], mu[["re"]][["rcs"]])) > 0L
}

varying_dpars <- function(prep) {
  c(
    "mu", if (!is_fixed_at_1(prep$dpars$disc %||% 1)) "disc",
    if (!is.null(prep$hurdle)) "hu"
  )
}

kernel_family <- function(prep) {
  family <- prep$family$family
  list(
    family = if (family == "bernoulli") "acat" else family,
    link = prep$family$link
  )
}

is_rasch_family <- function(prep, designs) {
  identical(unlist(kernel_family(prep)), c(family = "acat", link = "logit")) &&
    identical(names(designs), "mu") && !is_operation(designs$mu)
}

threshold_fields <- function(prep, layout, n_thresholds, most_mu_terms) {
  first <- threshold_layout(prep)$first[layout$input_row + 1L]
  c(kernel_family(prep), prep$hurdle, list(
    kind = "parameters", n_thresholds = n_thresholds,
    first_threshold = first - 1L,
    most_terms = (most_mu_terms + 1) * (max(layout$n_categories) - 1)
  ))
}

# ------------------------------------------------------------------------------
# The source for all other brms models: brms predicts, a block of draws at a
# time. Its vectorised predictors serve where the family is known, since
# posterior_epred() loops over the rows of an ordinal model.

brms_block_source <- function(model) {
  new_source(
    "brms blocks", model$rows, seq_along(model$index$chain),
    lowest = model$lowest,
    open = function(layout, execution) {
      opened <- open_brms_blocks(model, layout)
      if (execution$future) opened$exports <- model_exports(model$fit)
      opened
    }
  )
}

open_brms_blocks <- function(model, layout) {
  prep <- model$prep
  by_kernel <- has_kernel(prep) && prep$family$family != "bernoulli"
  widest <- max(model$rows$top) + 1L
  n_slices <- if (by_kernel) length(varying_dpars(prep)) else widest
  fixed <- if (by_kernel) {
    c(
      threshold_fields(prep, layout, ncol(prep$thres[["thres"]]), 0),
      realise = realise_predictors
    )
  } else {
    c(
      array_fields(prep$nobs),
      list(realise = realise_probabilities, top = model$rows$top)
    )
  }
  list(
    fixed = fixed,
    fetch = function(ids) {
      list(fit = with_draws(model$fit, gather_draws(model$index, ids)))
    },
    bytes_per_draw = 8 * (prep$nobs * n_slices + length(model$index$variables))
  )
}

realise_predictors <- function(block, ids, layout, settings) {
  prep <- ask_brms(prepare_fit(block$fit))
  block$fit <- NULL
  thresholds <- check_finite_draws(prep$thres[["thres"]], ids, "threshold")
  block$chains <- chain_fields(index_matrix(thresholds), seq_along(ids))
  for (dpar in varying_dpars(prep)) {
    values <- predict_dpar(prep, dpar, inverse_link = dpar == "disc")
    block[[dpar]] <- list(values = check_finite_draws(values, ids, "predictor"))
  }
  block
}

check_finite_draws <- function(draws, ids, what) {
  if (!is.finite(sum(draws))) {
    abort_not_finite(ids[which.min(is.finite(rowSums(draws)))], what)
  }
  draws
}

realise_probabilities <- function(block, ids, layout, settings) {
  block$epred <- predict_probabilities(block$fit)
  block$fit <- NULL
  gained <- which(scan_predictions(block$epred, ids)$top > block$top)
  if (length(gained) > 0L || max(block$top) >= n_categories_of(block$epred)) {
    abort_irt(c(
      "The model's categories change from draw to draw.",
      i = "The family's {.fn posterior_epred} must give each row the same
           categories in every draw. Or pass the predictions to
           {.fn irt_draws}."
    ))
  }
  block
}
