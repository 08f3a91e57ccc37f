# The Rasch, partial credit and rating scale models by conditional ML.

# The model's part of an irt_fit.
estimate_conditional <- function(responses, model) {
  shared <- model == "rsm"
  weights <- starting_weights(responses$scores, shared)
  scale <- weights_as_scale(weights, shared)
  check_size(
    length(scale$log_weights), "categories",
    "The items have too many categories for a conditional fit",
    "Fit the items in parts."
  )
  items <- colnames(responses$scores)
  check_not_guttman(responses$scores)
  check_connected(responses$scores, items, shared)
  layout <- conditional_layout(
    wide_to_rows(responses, score_range(item_set(weights)))
  )
  fit <- cpp_fit_cml(layout, if (shared) with_step(scale, layout) else scale)
  if (!shared) check_categories_inform(scale, fit$counts, responses)
  scale$log_weights <- fit$log_weights
  covariance <- weight_covariance(scale, cpp_cml_information(layout, scale))
  check_determined(scale, covariance, items)
  if (!fit$converged) {
    warn_irt("The fit did not converge in {fit$iterations} iterations.")
  }
  c(
    rasch_parameters(scale, covariance, items),
    fit[c("log_lik", "converged", "iterations")],
    list(df = count_free_weights(scale))
  )
}

count_free_weights <- function(scale) {
  untied <- sum(is.finite(scale$log_weights)) - length(scale$items)
  (ncol(scale$basis) %||% untied) - 1L
}

# With each item's lowest weight, and one more, held fixed. What the data do not
# determine comes out with a huge variance.
weight_covariance <- function(scale, information) {
  if (!is.null(scale$basis)) {
    ridge <- diag(1e-12 * max(information, 1), nrow(information))
    return(tied_inverse(information + ridge, scale$basis[, -1L, drop = FALSE]))
  }
  ends <- end_categories(scale)
  free <- is.finite(scale$log_weights)
  anchor <- ends$top[which.max(diag(information)[ends$top])]
  free[c(ends$bottom, anchor)] <- FALSE
  ridge <- diag(1e-12 * max(information, 1), sum(free))
  covariance <- matrix(0, length(free), length(free))
  covariance[free, free] <- chol2inv(chol(information[free, free] + ridge))
  covariance
}

# Thresholds b[k] = w[k - 1] - w[k], centred at 0 over all items' steps.
rasch_parameters <- function(scale, covariance, items) {
  categories <- scale_categories(scale)
  centring <- centring_weights(scale)
  used <- is.finite(scale$log_weights)
  weights <- scale$log_weights +
    categories$score * sum((centring * scale$log_weights)[used])
  weights <- weights - weights[end_categories(scale)$bottom][categories$item]
  upper <- which(categories$score > 0L)
  thresholds <- weights[upper - 1L] - weights[upper]
  se <- NA_real_
  if (!is.null(covariance)) {
    se <- sqrt(threshold_variances(covariance, centring, upper))
  }
  by_item <- function(values, at, shift, fill) {
    table <- matrix(fill, length(items), max(categories$score) + shift)
    table[cbind(categories$item[at], categories$score[at] + shift)] <- values
    `rownames<-`(replace(table, is.nan(table), NA), items)
  }
  list(
    slopes = rep(1, length(items)),
    thresholds = by_item(thresholds, upper, 0L, NA_real_),
    guessing = rep(0, length(items)),
    log_weights = by_item(weights, TRUE, 1L, -Inf),
    threshold_se = by_item(ifelse(is.finite(thresholds), se, NA), upper, 0L, NA)
  )
}

# The mean threshold is the sum of these times the log-weights.
centring_weights <- function(scale) {
  ends <- end_categories(scale)
  weights <- numeric(length(scale$log_weights))
  weights[ends$bottom] <- 1
  weights[ends$top] <- -1
  weights / sum(ends$top - ends$bottom)
}

threshold_variances <- function(covariance, centring, upper) {
  lower <- upper - 1L
  with_mean <- drop(covariance %*% centring)
  diag(covariance)[lower] + diag(covariance)[upper] -
    2 * covariance[cbind(lower, upper)] -
    2 * (with_mean[lower] - with_mean[upper]) + sum(centring * with_mean)
}
