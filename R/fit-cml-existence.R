# When conditional estimates do not exist, these checks say which items are why.

abort_ill_conditioned <- function(message, .envir = parent.frame()) {
  abort_irt(message, class = "irtcheck_ill_conditioned", .envir = .envir)
}

# Fischer's (1981) condition: however the items are split in two, someone could
# have moved a point from either part to the other.
check_connected <- function(scores, items, shared = FALSE) {
  answered <- !is.na(scores)
  linked <- reach_items(answered, answered)
  if (!all(linked)) {
    abort_ill_conditioned(c(
      "The data are disconnected: nobody answered both one of
       {.val {some_of(items[linked])}} and one of
       {.val {some_of(items[!linked])}}.",
      i = "Analyse the parts apart."
    ))
  }
  ends <- if (shared) range(scores, na.rm = TRUE)
  above <- by_column(scores, function(x) x > min(x, ends, na.rm = TRUE))
  below <- by_column(scores, function(x) x < max(x, ends, na.rm = TRUE))
  harder <- reach_items(above, below)
  if (all(harder)) harder <- !reach_items(below, above)
  if (any(harder)) {
    abort_ill_conditioned(c(
      "The data are ill-conditioned: nobody scored a point on
       {.val {some_of(items[harder])}} and lost one on
       {.val {some_of(items[!harder])}}, so their distance has no finite
       estimate.",
      i = cure_one_way(items, largest_cycle(above, below))
    ))
  }
}

# The largest set of items that can all be reached from each other.
largest_cycle <- function(above, below) {
  left <- seq_len(ncol(above))
  largest <- integer()
  while (length(left) > length(largest)) {
    from <- above[, left, drop = FALSE]
    to <- below[, left, drop = FALSE]
    cycle <- reach_items(from, to) & reach_items(to, from)
    if (sum(cycle) > length(largest)) largest <- left[cycle]
    left <- left[!cycle]
  }
  largest
}

cure_one_way <- function(items, kept) {
  if (length(kept) < 2L) {
    return(guttman_cure)
  }
  paste(
    "Add persons, or leave out the items that no chain of responses ties to the
     rest:",
    as_markup(without_columns_code(items[-kept]))
  )
}

guttman_cure <- "No choice of items cures this: a model of chance has nothing to
  estimate or check here. The total score ranks these persons as it stands. Add
  persons, or see whether the items were derived from one another."

# Whoever scores higher on one item scores no lower on any other.
check_not_guttman <- function(scores) {
  if (anyNA(scores)) {
    return()
  }
  ordered <- scores[order(rowSums(scores)), , drop = FALSE]
  for (item in seq_len(ncol(ordered))) {
    if (is.unsorted(ordered[, item])) {
      return()
    }
  }
  abort_ill_conditioned(c(
    "The data are ill-conditioned: they are in perfect Guttman order, so that
     the total score tells every response.",
    i = guttman_cure
  ))
}

by_column <- function(scores, test) {
  matrix(apply(scores, 2L, test), nrow(scores)) & !is.na(scores)
}

# The items that can be reached from the first, where a person leads from each
# item marked in `from` to each marked in `to`.
reach_items <- function(from, to) {
  reached <- seq_len(ncol(from)) == 1L
  newest <- reached
  while (any(newest) && !all(reached)) {
    persons <- rowSums(from[, newest, drop = FALSE]) > 0L
    newest <- colSums(to[persons, , drop = FALSE]) > 0L & !reached
    reached <- reached | newest
  }
  reached
}

check_categories_inform <- function(scale, counts, responses) {
  is_lost <- is.finite(scale$log_weights) & counts == 0
  lost <- lapply(scale_categories(scale), `[`, is_lost)
  if (length(lost$item) > 0L) {
    lost$item <- colnames(responses$scores)[lost$item]
    lost$score <- own_coding(responses, lost$item, lost$score)
    abort_ill_conditioned(c(
      "The data are ill-conditioned: only persons with an extreme total, or a
       single response, chose {name_categories(lost$item, lost$score)}.",
      i = "Merge each such category with its neighbour, or leave out the item."
    ))
  }
}

# No standard error of real data comes near 100 logits.
check_determined <- function(scale, covariance, items) {
  if (max(diag(covariance)) >= 100^2) {
    abort_ill_conditioned(c(
      "The data are ill-conditioned: the thresholds of
       {.val {some_of(items[drifting_items(scale, covariance)])}} have no finite
       estimate.",
      i = "Merge their rare categories, leave these items out, or add persons."
    ))
  }
}

# The items whose steps move most along the least determined direction.
drifting_items <- function(scale, covariance) {
  used <- which(is.finite(scale$log_weights))
  categories <- lapply(scale_categories(scale), `[`, used)
  loose <- covariance[used, which.max(diag(covariance))]
  within <- diff(categories$item) == 0L
  drift <- (diff(loose) / diff(categories$score))[within]
  drift <- abs(drift - stats::median(drift))
  unique(categories$item[-1L][within][drift >= max(drift) / 2])
}
