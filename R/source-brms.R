# From a brmsfit to its responses and the fastest source that serves it.

ordinal_families <- c("acat", "cumulative", "sratio", "cratio")

brms_source <- function(fit, item_var, person_var) {
  check_installed("brms", "to check a brmsfit")
  # brms 2.23 leaves rstan unloaded, and then fails to read older saved fits.
  check_installed("rstan", "to check a brmsfit")
  model <- if (brms::is.mvbrmsformula(fit$formula)) {
    read_two_responses(fit)
  } else {
    read_one_response(fit)
  }
  check_plain_responses(model$prep$data)
  warn_imputed(fit)
  coding <- response_coding(model$fit, model$index, model$prep)
  data <- modelled_rows(model$fit, model$prep)
  units <- model_units(data, item_var, person_var)
  model$lowest <- coding$lowest
  model$rows <- labelled_rows(
    coding$score, units$person, units$item, coding$top
  )
  parameter_source(model) %||% brms_block_source(model)
}

# The `fit` to predict from, the `index` of its draws, and its probe's `prep`.
read_one_response <- function(fit) {
  check_family(fit$formula$family)
  fit <- parse_once(adopt_hurdle_family(fit))
  index <- draw_index(fit)
  list(fit = fit, index = index, prep = probe_model(fit, index))
}

# The data, row for row with brms's predictions. Those leave out the rows
# outside `subset()`, and are in the user's order even where newer versions
# store the data sorted for an autocorrelation.
modelled_rows <- function(fit, prep) {
  data <- fit$data
  if (prep$nobs != nrow(data)) {
    subset <- subset_expression(parse_formula(fit$formula))
    data <- data[in_subset(subset, data), , drop = FALSE]
  }
  is_sorted <- !is.null(attr(fit$data, "old_order"))
  if (is_sorted) data[prep$old_order, , drop = FALSE] else data
}

subset_expression <- function(terms) {
  terms$adforms$subset[[2L]][[2L]]
}

in_subset <- function(expression, data) {
  as.logical(eval(expression, data, globalenv()))
}

warn_imputed <- function(fit) {
  if (inherits(fit, "brmsfit_multiple")) {
    warn_irt(c(
      "The model pools several imputed data sets, but holds only the first.
       All its draws are checked against that one.",
      i = "If responses were imputed, check each fit of
           {.code brm_multiple(combine = FALSE)}, or fit the observed rows."
    ))
  }
}

# Each row's `item` and `person`. With no variables, runs of rows stand in for
# persons.
model_units <- function(data, item_var, person_var) {
  if (is.null(item_var)) {
    rows <- seq_len(nrow(data))
    return(list(item = 0L * rows, person = rows %/% 32L))
  }
  item <- model_variable(data, item_var, "item_var")
  person <- model_variable(data, person_var, "person_var")
  if (item == person) {
    abort_irt("{.arg item_var} and {.arg person_var} are both {.val {item}}.")
  }
  list(item = data[[item]], person = data[[person]])
}

# The name of a column, from a bare name, a string, or a variable holding one.
model_variable <- function(data, quosure, arg) {
  name <- if (rlang::quo_is_symbol(quosure)) rlang::as_name(quosure)
  if (!isTRUE(name %in% names(data))) {
    value <- tryCatch(rlang::eval_tidy(quosure), error = function(e) NULL)
    name <- if (rlang::is_string(value)) value else rlang::as_label(quosure)
  }
  if (!name %in% names(data)) {
    abort_irt(c(
      "{.arg {arg}} is {.val {name}}, which is not in the model's data.",
      i = "brms keeps only the variables of the formula: {.val {names(data)}}."
    ))
  }
  name
}

check_family <- function(model_family) {
  for (family in model_family$mix %||% list(model_family)) {
    if (!has_ordered_categories(family)) {
      abort_irt(c(
        "The {.val {family$name %||% family$family}} family has no ordered
         categories, so its responses have no score to check.",
        i = "Use {.val {c('bernoulli', ordinal_families)}}, or a custom family
             of whole numbers."
      ), class = "irtcheck_family_error")
    }
  }
}

has_ordered_categories <- function(family) {
  known <- c("bernoulli", "binomial", ordinal_families, "hurdle_cumulative")
  family$family %in% known ||
    (family$family == "custom" && identical(family$type, "int"))
}

check_plain_responses <- function(data) {
  found <- c(
    "case weights" = any(data[["weights"]] != 1),
    "several trials in one row" = any(data[["trials"]] != 1),
    "censored responses" = !is.null(data[["cens"]]),
    "truncated responses" = !is.null(data[["lb"]] %||% data[["ub"]])
  )
  if (any(found)) {
    abort_irt(c(
      "The model has {names(which(found))}, which these checks cannot allow
       for.",
      i = "Fit it with one plain row for each response."
    ))
  }
}

# Stan data have row names that R spells out only on demand, which as.vector()
# would make.
bare_vector <- function(x) {
  c(unname(x))
}

# The responses as brms coded them, but from 0, and each row's top category.
response_coding <- function(fit, index, prep) {
  response <- bare_vector(prep$data$Y)
  if (!is.null(prep$old_order)) response <- response[prep$old_order]
  if (prep$family$family %in% c("bernoulli", "binomial")) {
    return(list(score = response, top = 1L, lowest = 0L))
  }
  if (prep$family$family %in% ordinal_families && is.null(prep$old_order)) {
    lowest <- if (is.null(prep$hurdle)) 1L else 0L
    top <- threshold_layout(prep)$n_steps + 1L - lowest
    return(list(score = response - lowest, top = top, lowest = lowest))
  }
  coding_from_predictions(fit, index, prep, response)
}

# Each row's `first` threshold and number of steps. A Bernoulli response has one
# step, at a threshold of 0.
threshold_layout <- function(prep) {
  ranges <- prep$thres$Jthres
  if (is.null(ranges)) {
    n_steps <- ncol(prep$thres[["thres"]]) %||% 1L
    return(list(first = rep(1L, prep$nobs), n_steps = n_steps))
  }
  ranges <- unname(ranges)
  list(
    first = as.integer(ranges[, 1L]), n_steps = ranges[, 2L] - ranges[, 1L] + 1L
  )
}

# For other families, the predictions show what the categories are.
coding_from_predictions <- function(fit, index, prep, response) {
  ids <- utils::head(seq_along(index$chain), 16L)
  epred <- predict_probabilities(with_draws(fit, gather_draws(index, ids)))
  from_zero <- is.matrix(epred) || min(response) == 0L ||
    !is.null(prep$hurdle) || any(grepl("^hurdle_", prep$family$name))
  score <- response - !from_zero
  if (any(score < 0L | score >= n_categories_of(epred))) {
    abort_irt(c(
      "The responses run from {min(response)} to {max(response)}, but the
       family's {.fn posterior_epred} gives {n_categories_of(epred)}
       categories.",
      i = "It must return an array of draws x rows x category probabilities."
    ), class = "irtcheck_family_error")
  }
  top <- pmax(scan_predictions(epred, ids)$top, score, 1L)
  list(score = score, top = top, lowest = as.integer(!from_zero))
}
