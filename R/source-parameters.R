# The source for brms models with linear predictors: C++ multiplies a sparse
# design by the parameter draws, and applies the family.

# NULL if the model has terms or a family that this source does not cover.
parameter_source <- function(model) {
  prep <- model$prep
  dpars <- varying_dpars(prep)
  if (!has_kernel(prep) || !all(vapply(prep$dpars[dpars], is_linear, NA))) {
    return(NULL)
  }
  values <- drop(gather_draws(model$index, 1L))
  designs <- checked_designs(prep, dpars, values)
  if (is.null(designs)) {
    inform_irt("The fast path's predictor differs from brms's for this model, so
                brms's own predictions are used. They take longer.")
    return(NULL)
  }
  whole <- from_designs(model, designs)
  new_source(
    "parameters", model$rows, seq_along(model$index$chain),
    lowest = model$lowest, open = whole$open, rasch_terms = whole$rasch_terms,
    parts = if (!is.null(prep$hurdle)) parts_from_designs(model, designs)
  )
}

# The `open` and `rasch_terms` of a source with just these predictors.
from_designs <- function(model, designs) {
  prep <- model$prep
  list(
    open = function(layout, execution) {
      open_parameters(model, designs, layout, execution)
    },
    rasch_terms = if (is_rasch_family(prep, names(designs))) {
      function() random_rasch_terms(designs$mu, threshold_layout(prep)$first)
    }
  )
}

# Whether src/core/engine/families.h has this family and link.
has_kernel <- function(prep) {
  prep$family$family %in% c("bernoulli", ordinal_families) &&
    prep$family$link %in% c("logit", "probit") && is.null(prep$old_order) &&
    !has_category_effects(prep$dpars$mu) && has_hurdle_kernel(prep)
}

has_category_effects <- function(mu) {
  is.list(mu) && length(c(mu[["cs"]][["bcs"]], mu[["re"]][["rcs"]])) > 0L
}

# A `disc` with no formula is fixed, but Stan saves it as a variable, so a probe
# shows its position before its value.
varying_dpars <- function(prep) {
  disc <- prep$dpars$disc %||% 1
  c(
    "mu", if (is.list(disc) || disc[length(disc)] != 1) "disc",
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

is_rasch_family <- function(prep, dpars) {
  identical(unlist(kernel_family(prep)), c(family = "acat", link = "logit")) &&
    identical(dpars, "mu")
}

# Designs of the predictors, or NULL if one fails to reproduce brms's values for
# the probe's real draw.
checked_designs <- function(prep, dpars, values) {
  designs <- lapply(rlang::set_names(dpars), function(dpar) {
    linear_design(prep$dpars[[dpar]], dpar, prep$nobs, length(values))
  })
  agrees <- function(dpar) {
    theirs <- predict_dpar(prep, dpar, inverse_link = FALSE)[2L, ]
    is_close(apply_design(designs[[dpar]], values), theirs)
  }
  thresholds <- prep$thres[["thres"]] %||% matrix(0, 2L, 0L)
  agree <- all(vapply(dpars, agrees, NA)) &&
    is_close(values[thresholds[1L, ]], thresholds[2L, ])
  if (agree) designs
}

is_close <- function(ours, theirs) {
  length(ours) == length(theirs) &&
    isTRUE(all(abs(ours - theirs) <= 1e-9 * (1 + abs(theirs))))
}

# The predictor at random parameter values shows which persons differ by a
# constant alone, whatever terms the model has.
random_rasch_terms <- function(design, first_threshold) {
  random <- function(stream, n) cpp_uniforms(0, stream, 0L, n)
  list(
    offset = apply_design(design, random(1L, nrow(design$weights))),
    kind = random(2L, max(first_threshold))[first_threshold]
  )
}

open_parameters <- function(model, designs, layout, execution) {
  prep <- model$prep
  thresholds <- prep$thres[["thres"]][1L, ]
  used <- unlist(lapply(designs, used_variables), use.names = FALSE)
  # A Bernoulli model's threshold of 0 takes the first column.
  variables <- c(thresholds %||% NA, sort(unique(used)))
  n_thresholds <- max(length(thresholds), 1L)
  fields <- lapply(designs, design_fields, layout, variables, n_thresholds)
  most_terms <- max(diff(fields$mu$start), diff(fields$hu$start))
  index <- select_variables(model$index, variables)
  list(
    fixed = c(threshold_fields(prep, layout, n_thresholds, most_terms), fields),
    fetch = function(ids) {
      list(chains = chain_fields(index, ids, copy = execution$future))
    },
    bytes_per_draw = 8 * length(variables)
  )
}

threshold_fields <- function(prep, layout, n_thresholds, most_mu_terms) {
  first <- threshold_layout(prep)$first[layout$input_row + 1L]
  c(kernel_family(prep), prep$hurdle, list(
    kind = "parameters", n_thresholds = n_thresholds,
    first_threshold = first - 1L,
    most_terms = (most_mu_terms + 1) * (max(layout$n_categories) - 1)
  ))
}
