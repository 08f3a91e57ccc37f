# Q3 between the levels of a facet, for the data and for refits.

# The pairs that share enough persons: their codes `first` < `second`, the
# number `n` of persons, and `q3`.
correlate_levels <- function(source, settings) {
  if (all(is.na(source$rows$score))) {
    none <- integer()
    return(list(first = none, second = none, n = none, q3 = double()))
  }
  run <- observe_statistics(source, list(q3 = function(layout) {
    pairs_spec(layout, "q3", settings$residual, settings$min_pairs)
  }))
  pairs <- run$specs$q3
  enough <- pairs$n_persons >= settings$min_pairs
  q3 <- run$outputs$q3$q3[enough]
  list(
    first = pairs$first[enough] + 1L, second = pairs$second[enough] + 1L,
    n = pairs$n_persons[enough], q3 = replace(q3, is.nan(q3), NA)
  )
}

# The statistic `q3_rep` of the pairs that were `observed`. A refit may set
# aside other ratings than the fit did, as when a rater with few of them turns
# extreme, so the layout has all ratings and may have more pairs.
level_q3_spec <- function(observed, iterations) {
  check_size(
    as.double(iterations) * length(observed$n), "kept_values",
    "There are too many pairs times replicates to keep",
    "Lower {.arg iterations}, or raise {.arg min_pairs}."
  )
  function(layout) {
    spec <- pairs_spec(layout, "q3_rep", observed$residual, observed$min_pairs)
    key <- function(first, second) as.double(first) * layout$n_items + second
    columns <- match(
      key(observed$first - 1L, observed$second - 1L),
      key(spec$first, spec$second)
    )
    c(spec, list(columns = columns, digest = keep_observed_pairs))
  }
}

keep_observed_pairs <- function(outputs, spec) {
  lapply(outputs, function(x) x[, spec$columns, drop = FALSE])
}
