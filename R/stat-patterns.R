# Indices of each person's pattern of responses that need no model. All take
# persons x items, leave out what is missing, and take time linear in the
# persons.

# The longest run of one answer. A missing one ends it.
longest_strings <- function(answers) {
  run <- longest <- as.integer(!is.na(answers[, 1L]))
  for (item in seq_len(ncol(answers))[-1L]) {
    same <- answers[, item] == answers[, item - 1L]
    run <- (run * (same & !is.na(same)) + 1L) * !is.na(answers[, item])
    longest <- pmax(longest, run)
  }
  longest
}

row_sds <- function(x) {
  n <- rowSums(!is.na(x))
  squares <- rowSums((x - rowMeans(x, na.rm = TRUE))^2, na.rm = TRUE)
  replace(sqrt(squares / pmax(n - 1, 1)), n < 2L, NA)
}

# The share of answers at either end, among items with more than two categories.
extreme_shares <- function(scores, top) {
  own <- scores[, top > 1L, drop = FALSE]
  shares <- rowMeans(
    own == 0L | own == rep(top[top > 1L], each = nrow(own)), TRUE
  )
  replace(shares, is.nan(shares), NA)
}

last_answered <- function(scores) {
  last <- max.col(cbind(TRUE, !is.na(scores)), "last") - 1L
  replace(last, last == 0L, NA)
}

# The first row with the very same responses, or NA for that row itself.
first_copies <- function(scores) {
  kind <- cpp_number_sequences(
    ncol(scores) * 0:nrow(scores), replace(t(scores), is.na(t(scores)), -1L)
  )
  first <- match(kind, kind)
  replace(first, first == seq_along(first) | rowSums(!is.na(scores)) == 0L, NA)
}

# ------------------------------------------------------------------------------
# Guttman errors and U3. An item with the top score m has m steps.

# The `item` and `score` of each step, and the `share` of persons who passed it,
# the easiest first.
item_steps <- function(scores) {
  counts <- category_counts(scores)
  reached <- counts %*% lower.tri(diag(ncol(counts)), diag = TRUE)
  steps <- data.frame(
    item = c(row(counts)), score = c(col(counts)) - 1L,
    share = c(reached / reached[, 1L])
  )
  steps <- steps[which(steps$score > 0L & steps$share > 0), ]
  steps[order(-steps$share, steps$item, steps$score), ]
}

# `guttman`: how many pairs of steps have the easier failed and the harder
# passed. `u3`: how far the log odds of the steps that were passed lie from the
# most that the total allows, towards the least.
step_indices <- function(scores) {
  steps <- item_steps(scores)
  n <- nrow(scores)
  log_odds <- stats::qlogis(pmin(steps$share, 1 - 0.5 / n))
  total <- rowSums(scores, na.rm = TRUE)
  errors <- failed <- seen <- own <- most <- numeric(n)
  for (step in seq_len(nrow(steps))) {
    score <- scores[, steps$item[step]]
    answered <- !is.na(score)
    passed <- answered & score >= steps$score[step]
    errors <- errors + failed * passed
    failed <- failed + (answered & !passed)
    seen <- seen + answered
    own <- own + log_odds[step] * passed
    most <- most + log_odds[step] * (answered & seen <= total)
  }
  weights <- matrix(Inf, max(steps$score, 0L) + 1L, ncol(scores))
  weights[1L, ] <- 0
  weights[cbind(steps$score + 1L, steps$item)] <- log_odds
  kind <- cpp_group_by_items_and_total(scores)
  least <- cpp_least_weights(
    scores[!duplicated(kind), , drop = FALSE],
    matrix(apply(weights, 2L, cumsum), nrow(weights))
  )[kind]
  u3 <- pmin(pmax((most - own) / (most - least), 0), 1)
  list(guttman = errors, u3 = replace(u3, most - least < 1e-9, NA))
}

# ------------------------------------------------------------------------------

# Ht: a person's covariances over the items with all others, over the largest
# that they could be. Both are sums, so no pair of persons is ever formed. With
# missing responses, the others stand in by each item's mean.
scalabilities <- function(scores) {
  answered <- !is.na(scores)
  n <- pmax(rowSums(answered), 1L)
  centred <- replace(scores - rowMeans(scores, na.rm = TRUE), !answered, 0)
  sums <- colSums(centred) * sum(
    rowSums(answered) > 0L
  ) / pmax(colSums(answered), 1L)
  shared <- (drop(centred %*% sums) - rowSums(centred^2)) / n
  # Two persons' largest covariance is that of their sorted scores, which is the
  # sum over their steps' shares a and b of min(a, b) - a b.
  shares <- vapply(seq_len(max(scores, 1L, na.rm = TRUE)), function(score) {
    rowSums(scores >= score, na.rm = TRUE) / n
  }, numeric(nrow(scores)))
  shares <- matrix(shares, nrow(scores))
  sorted <- sort(shares)
  below <- findInterval(shares, sorted)
  with_all <- c(0, cumsum(sorted))[below + 1L] +
    shares * (length(sorted) - below - sum(sorted))
  largest <- rowSums(with_all) - rowSums(centred^2) / n
  replace(shared / largest, rowSums(centred^2) == 0 | largest < 1e-9, NA)
}
