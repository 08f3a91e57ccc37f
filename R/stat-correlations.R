# Classical figures from the items' covariances. They assume no model.

# Each pair's `covariance`, `correlation` and number `n` of persons, over those
# who answered both. What cannot be estimated is NA.
item_covariances <- function(scores) {
  covariance <- pairwise_covariances(scores)
  correlation <- covariance / sqrt(outer(diag(covariance), diag(covariance)))
  list(
    covariance = covariance, n = crossprod(!is.na(scores)),
    correlation = replace(correlation, !is.finite(correlation), NA)
  )
}

# The mean of a block of a matrix by item, without any item's own cell.
mean_between <- function(values, first, second = first) {
  block <- values[first, second, drop = FALSE]
  mean(block[outer(first, second, "!=")], na.rm = TRUE)
}

# The correlation of what two sets of items measure, free of their unreliability
# as coefficient alpha has it. NA if a set measures nothing.
true_correlation <- function(covariance, first, second) {
  within <- c(mean_between(covariance, first), mean_between(covariance, second))
  if (!isTRUE(all(within > 0))) {
    return(NA_real_)
  }
  mean_between(covariance, first, second) / sqrt(prod(within))
}

# An item's correlation with what the other items of a `set` measure.
item_loading <- function(covariances, item, set) {
  others <- setdiff(set, item)
  within <- mean_between(covariances$correlation, others)
  if (!isTRUE(within > 0)) {
    return(NA_real_)
  }
  mean_between(covariances$correlation, item, others) / sqrt(within)
}

# A sentence if the items of these long_rows() have next to nothing in common,
# or else NULL. Such data fit any model, and that says nothing for the scale.
#
# Either the correlations are no more than chance gives and would not make a
# usable scale, or they are there but so small that no scoring would. Squares
# are blind to reversed items.
note_unrelated <- function(rows, unit = "items") {
  given <- which(!is.na(rows$score))
  scores <- rows_to_wide(rows) %||%
    side_by_side(rows$score[given], rows$person[given])
  scores <- scores[sample_rows(scores, 5000L), , drop = FALSE]
  per_person <- sum(!is.na(scores)) / sum(rowSums(!is.na(scores)) > 0L)
  columns <- utils::head(order(-colSums(!is.na(scores))), 200L)
  pairs <- item_covariances(scores[, columns, drop = FALSE])
  known <- upper.tri(pairs$n) & pairs$n > 3L & !is.na(pairs$correlation)
  if (!any(known)) {
    return(NULL)
  }
  r <- pairs$correlation[known]
  df <- pairs$n[known] - 1
  reliability <- function(r) per_person * r / (1 + (per_person - 1) * r)
  mean_r <- stats::weighted.mean(r, df)
  typical_r <- sqrt(max(sum(df * r^2 - 1) / sum(df), 0))
  by_chance <- mean_r * sqrt(sum(df)) < stats::qnorm(0.999) &&
    sum(df * r^2) < stats::qchisq(0.999, length(r))
  if ((by_chance && reliability(max(mean_r, 0)) < 0.5) ||
    reliability(max(mean_r, typical_r)) < 0.25) {
    describe_unrelated(unit, mean_r, by_chance)
  }
}

describe_unrelated <- function(unit, mean_r, by_chance) {
  claim <- if (!by_chance) {
    "The %s have next to nothing in common"
  } else if (mean_r < 0.1) {
    "The %s have nothing in common"
  } else {
    "There are too few data to show that the %s have anything in common"
  }
  paste0(
    sprintf(claim, unit), ": they correlate ", format_fixed(mean_r, 2L),
    " on average", if (by_chance) ", which chance alone could give",
    ". So these data show no scale, however well a model fits them."
  )
}

# The same for a source. Routing takes the correlations out of a good test.
source_unrelated <- function(source) {
  if (source$by_total) note_unrelated(source$rows)
}

# The items' covariances as they are `observed`, and as the draws of a source
# make them `expected`, in a sample of its persons. Repeats are averaged.
drawn_covariances <- function(source, execution) {
  rows <- source$rows
  read <- sampled_rows(rows, 4e5)
  source <- restrict_source(source, seq_along(rows$score) %in% read)
  source$ids <- source$ids[evenly_spaced(length(source$ids), 24L)]
  spec <- function(layout) {
    column <- match(layout$input_row + 1L, read) - 1L
    c(rows_spec("score_rep", length(read)), list(column = column))
  }
  run <- run_statistics(source, list(rows = spec), source$method, execution)
  covariance <- function(score, used) {
    person <- match(rows$person[used], unique(rows$person[used]))
    n <- max(person) * length(rows$items)
    cell <- person + max(person) * (rows$item[used] - 1L)
    means <- sum_by(score, cell, n) / tabulate(cell, n)
    pairwise_covariances(
      matrix(means, max(person), dimnames = list(NULL, rows$items))
    )
  }
  replicates <- lapply(asplit(run$outputs$rows$score_rep, 1L), covariance, read)
  given <- which(!is.na(rows$score))
  list(
    observed = covariance(rows$score[given], given),
    expected = Reduce(`+`, replicates) / length(replicates)
  )
}

# By item, what is proportional to its slope in a partial credit model: its
# covariance with the trait, over the variance that the trait leaves. The trait
# is that of the `core`.
implied_slopes <- function(covariance, core = colnames(covariance)) {
  sd <- sqrt(diag(covariance))
  pairs <- list(correlation = covariance / tcrossprod(sd))
  loadings <- vapply(
    colnames(covariance), item_loading, 1, covariances = pairs, set = core
  )
  loadings / sd / pmax(1 - loadings^2, 0.05)
}
