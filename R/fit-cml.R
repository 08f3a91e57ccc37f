# The Rasch, partial credit and rating scale models by conditional ML.

# The `items`, `population` and `covariances`, and how the search ended.
estimate_conditional <- function(responses, family, se) {
  shared <- family == "rsm"
  weights <- starting_weights(responses$scores, shared)
  scale <- weights_as_scale(weights, shared)
  check_size(
    length(scale$log_weights), "categories",
    "The items have too many categories for a conditional fit",
    "Fit the items in parts."
  )
  labels <- colnames(responses$scores)
  check_not_guttman(responses$scores)
  check_connected(responses$scores, labels, shared)
  layout <- conditional_layout(
    wide_to_rows(responses, score_range(item_set(weights)))
  )
  fit <- cpp_fit_cml(layout, if (shared) with_step(scale, layout) else scale)
  if (!shared) check_categories_inform(scale, fit$counts, responses)
  scale$log_weights <- fit$log_weights
  covariance <- weight_covariance(scale, cpp_cml_information(layout, scale))
  check_determined(scale, covariance, labels)
  if (!fit$converged) {
    warn_irt("The fit did not converge in {fit$iterations} iterations.")
  }
  categories <- scale_categories(scale)
  weights[cbind(categories$item, categories$score + 1L)] <- fit$log_weights
  c(fit[c("log_lik", "converged", "iterations")], list(
    items = item_set(weights), population = new_population(),
    df = count_free_weights(scale),
    covariances = if (se) rasch_covariances(scale, covariance)
  ))
}

count_free_weights <- function(scale) {
  untied <- sum(is.finite(scale$log_weights)) - length(scale$items)
  (ncol(scale$basis) %||% untied) - 1L
}
