# Scores whose steps are not 1: half points, tenths, and items that are worth
# several points. `where(items)` gives the R code for those items' responses.

# The cure for the fractions among `values`, which are rows by named items.
cure_fractions <- function(values, where) {
  fractional <- colSums(values != trunc(values), na.rm = TRUE) > 0L
  given <- stats::na.omit(c(values[, fractional]))
  per_point <- Find(function(n) {
    all(abs(given * n - round(given * n)) < 1e-6)
  }, c(2, 4, 5, 10))
  imputed <- holds_imputed_means(values[, fractional, drop = FALSE])
  if (!any(fractional) || is.null(per_point) || imputed) {
    return(NULL)
  }
  # Where most items have fractions, the others lack them by chance.
  if (mean(fractional) > 0.5) fractional[] <- TRUE
  given <- stats::na.omit(c(values[, fractional]))
  n_steps <- diff(range(given)) * per_point
  # Each category needs responses of its own to get a threshold.
  exact <- n_steps <= 20 || (n_steps <= 50 && nrow(values) >= 20 * n_steps)
  sizes <- c(outer(c(5, 2, 1), 10^(0:-8)))
  factor <- per_point
  if (!exact) factor <- max(sizes[sizes * diff(range(given)) <= 10])
  code <- where(colnames(values)[fractional])
  steps <- code
  if (min(given) != 0) steps <- sprintf("(%s - %g)", code, min(given))
  if (factor != 1) steps <- sprintf("%g * %s", factor, steps)
  paste0(
    "If the scale has steps of ", 1 / per_point, ", ",
    if (exact) "count those steps: " else "group its many scores into bands: ",
    as_markup(sprintf("%s <- round(%s)", code, steps)), "."
  )
}

# One fraction in a column, and that near its mean.
holds_imputed_means <- function(values) {
  all(apply(values, 2L, function(column) {
    fraction <- unique(column[which(column != trunc(column))])
    length(fraction) == 1L && abs(fraction - mean(column, na.rm = TRUE)) < 0.06
  })) && any(values * 2 != trunc(values * 2), na.rm = TRUE)
}

# By item, the points that one step is worth, where that is more than 1. With
# few responses a category may be unused by chance.
item_weights <- function(scores, highest) {
  sample <- scores[sample_rows(scores, 50L), , drop = FALSE]
  suspects <- which(highest > 1L & colSums(sample == 1L, na.rm = TRUE) == 0L)
  weights <- vapply(suspects, function(item) {
    counts <- tabulate(scores[, item] + 1L)
    used <- which(counts > 0L) - 1L
    step <- used[2L]
    even <- length(used) > 1L && all(used == step * (seq_along(used) - 1L))
    if (even && sum(counts) >= 30L && sum(counts >= 5L) > 1L) step else 1L
  }, 1L)
  weights[weights > 1L]
}

cure_weights <- function(weights, where) {
  calls <- vapply(split(names(weights), weights), function(items) {
    sprintf("%1$s <- %1$s / %2$d", where(items), weights[[items[1L]]])
  }, "")
  paste0(
    "If these are points for a right answer, count each as 1: ",
    as_markup(paste(calls, collapse = "; ")), "."
  )
}

doubt_weights <- function(scores, highest, where) {
  weights <- item_weights(scores, highest)
  if (length(weights) > 0L) {
    doubt(
      "The scores of {.val {some_of(names(weights))}} go in steps of
       {paste(sort(unique(weights)), collapse = ' or ')}. The model takes that
       for a steeper item, and will find misfit.",
      cure_weights(weights, where)
    )
  }
}
