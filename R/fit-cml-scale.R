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
# the scale is tied, and has the `basis` of R/fit-ties.R.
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
