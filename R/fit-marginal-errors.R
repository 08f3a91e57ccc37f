# Standard errors of a marginal fit, from the observed information.

# Inverting a larger matrix would take longer than the fit, out of Ctrl-C's
# reach.
most_parameters_inverted <- 1000L

# The covariance of parameter_values(), or NULL where it is out of reach.
marginal_covariance <- function(scores, fit, basis = NULL) {
  if (fit$df > most_parameters_inverted) {
    return(NULL)
  }
  information <- cpp_marginal_information(scores, fit$items, fit$options, TRUE)
  tryCatch(tied_inverse(information, basis), error = function(singular) NULL)
}

# The step of a search from these items. The ridge keeps it short for what few
# persons inform.
marginal_step <- function(scores, items, options, basis = NULL) {
  information <- cpp_marginal_information(scores, items, options, FALSE)
  tied_inverse(information + diag(0.25, nrow(information)), basis)
}

# The standard errors of cbind(slopes, thresholds, lower asymptotes), by the
# delta method. They are NA for what is fixed or infinite.
marginal_errors <- function(fit, covariance) {
  free_slopes <- fit$options$free_slopes
  free <- free_parameters(fit$items, free_slopes)
  owner <- t(row(free))[t(free)]
  values <- parameter_values(fit$items, free_slopes)
  errors <- reported_parameters(fit$items) * NA
  if (is.null(covariance)) {
    return(errors)
  }
  for (item in seq_len(nrow(free))) {
    own <- owner == item
    one <- subset_items(fit$items, item)
    jacobian <- central_differences(values[own], function(x) {
      reported_parameters(with_parameters(one, x, free_slopes))
    })
    variances <- rowSums(jacobian %*% covariance[own, own] * jacobian)
    errors[item, ] <- sqrt(variances)
  }
  replace(errors, is.nan(errors) | errors == 0, NA)
}

reported_parameters <- function(items) {
  cbind(a = items$slopes, item_thresholds(items), c = items$lower)
}

central_differences <- function(x, f, step = 1e-6) {
  do.call(cbind, lapply(seq_along(x), function(j) {
    nudge <- step * (seq_along(x) == j)
    as.vector(f(x + nudge) - f(x - nudge)) / (2 * step)
  }))
}
