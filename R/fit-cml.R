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

# ------------------------------------------------------------------------------
# A scale holds the fields of irt::cml::Scale (src/core/cml/scale.h), among
# them one log-weight per category, item after item.

same_items_share <- function() {
  list(offset = 0, kind = 0)
}

conditional_layout <- function(rows) {
  new_layout(rows, TRUE, same_items_share())
}

# `log_weights` is items x categories, of which an item has max_score + 1.
new_scale <- function(log_weights, max_score, items = seq_along(max_score)) {
  kept <- col(log_weights) <= max_score + 1L & row(log_weights) %in% items
  list(
    items = items - 1L, n_categories = unname(max_score[items]) + 1L,
    log_weights = t(log_weights)[t(kept)]
  )
}

# Each item's categories end at the last that it can have. With `shared` steps
# the scale is tied, and has a `basis`, as described below.
weights_as_scale <- function(log_weights, shared = FALSE,
                             items = seq_len(nrow(log_weights))) {
  highest <- max.col(is.finite(log_weights), "last") - 1L
  scale <- new_scale(log_weights, highest, items)
  if (shared) {
    categories <- scale_categories(scale)
    used <- is.finite(scale$log_weights)
    above <- categories$score - min(categories$score[used])
    scale$basis <- rating_scale_basis(categories$item, above * used)
    scale$tied <- 1L
  }
  scale
}

# Items x categories, from the categories' counts.
starting_weights <- function(scores, shared = FALSE) {
  counts <- category_counts(scores)
  if (shared) counts[] <- rep(colSums(counts), each = nrow(counts))
  first <- max.col(counts > 0L, "first")
  log(counts / counts[cbind(seq_along(first), first)])
}

model_scale <- function(model, items = seq_along(model$items$slopes)) {
  weights_as_scale(model$items$intercepts, model$family == "rsm", items)
}

# The item (within the scale) and the score of each of its categories.
scale_categories <- function(scale) {
  list(
    item = rep(seq_along(scale$n_categories), scale$n_categories),
    score = sequence(scale$n_categories, from = 0L)
  )
}

# Adds the step that speeds up refits. The ridge makes the information
# invertible, and keeps steps short for categories that few persons chose.
with_step <- function(scale, layout) {
  information <- cpp_cml_information(layout, scale)
  diag(information) <- diag(information) + 0.25
  c(scale, list(step = tied_inverse(information, scale$basis)))
}

# The positions of each item's lowest and highest category in use.
end_categories <- function(scale) {
  used <- which(is.finite(scale$log_weights))
  item <- scale_categories(scale)$item[used]
  list(
    bottom = used[!duplicated(item)],
    top = used[!duplicated(item, fromLast = TRUE)]
  )
}

# ------------------------------------------------------------------------------
# Parameters that are tied to each other, as by a common slope or shared steps.
#
# A `basis` has a row for each parameter, and a column for each way in which
# they can move together.

# The inverse of the information among those directions, as a covariance of all
# parameters. A search that takes it as its step never leaves them.
tied_inverse <- function(information, basis = NULL) {
  if (is.null(basis)) {
    return(chol2inv(chol(information)))
  }
  root <- chol(crossprod(basis, information %*% basis))
  crossprod(backsolve(root, t(basis), transpose = TRUE))
}

# For the log-weights of the rating scale model, given each one's item and its
# score above the lowest: a location for each item, and the inner steps.
rating_scale_basis <- function(item, score) {
  inner <- setdiff(score, c(0L, max(score)))
  cbind(outer(item, unique(item), `==`) * score, outer(score, inner, `==`))
}
