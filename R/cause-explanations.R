# The explanations of a round's evidence, each with a `score`: its squared
# z-score, less twice the log of the number of its kind that were tried. That is
# about twice the log of its odds against chance, so kinds can be compared.

new_explanation <- function(kind, score, members = character(), ...) {
  list(kind = kind, score = score, members = members, ...)
}

worst_item <- function(kind, squares, items, tried, ...) {
  worst <- which.max(squares)
  new_explanation(
    kind, squares[worst] - 2 * log(tried), items[worst],
    square = squares[worst], ...
  )
}

# As quadratic_scores() for the first row alone, but as a squared z-score
# against the other rows only. Counted among them it could not pass their
# number.
excess_squares <- function(sums, per_unit, tested) {
  n <- nrow(sums)
  vapply(seq_len(ncol(sums) / per_unit), function(unit) {
    columns <- (unit - 1L) * per_unit + seq_len(max(tested))
    white <- whiten(sums[, columns, drop = FALSE])
    df <- sum(colSums(white[, tested, drop = FALSE]^2) > 0)
    within <- c(0, cumsum(white[1L, ]^2))[c(min(tested), max(tested) + 1L)]
    distance <- diff(n * within / pmax(n - 1 - within, 1e-6))
    if (df == 0L) 0 else with_one_df(distance, df)
  }, 1)
}

# The chi-squared value with one degree of freedom that is just as unlikely.
with_one_df <- function(value, df) {
  log_p <- stats::pchisq(value, df, lower.tail = FALSE, log.p = TRUE)
  stats::qchisq(log_p, 1L, lower.tail = FALSE, log.p = TRUE)
}
