# The source for irt_draws(): C++ reads the arrays where they lie.

array_source <- function(draws) {
  check_unchanged_draws(draws)
  new_source(
    "arrays", draws$rows, seq_len(nrow(draws$epred)),
    open = function(layout, execution) open_arrays(draws, layout, execution),
    lowest = draws$lowest, cautions = draws[["doubts"]]
  )
}

# C++ trusts these shapes, and a list is easily edited.
check_unchanged_draws <- function(draws) {
  epred <- draws$epred
  intact <- is.double(epred) &&
    identical(ncol(epred), length(draws$rows$score)) &&
    n_categories_of(epred) > max(draws$rows$top) && nrow(epred) > 0L &&
    (is.null(draws$yrep) || identical(dim(draws$yrep), dim(epred)[1:2]))
  if (!intact) {
    abort_irt("The arrays were changed after {.fn irt_draws}. Call it again.")
  }
}

open_arrays <- function(draws, layout, execution) {
  yrep <- if (!layout$conditional) draws$yrep
  list(
    fixed = array_fields(ncol(draws$epred), draws$lowest),
    fetch = function(ids) {
      if (execution$future) {
        list(epred = draws_of(draws$epred, ids), yrep = draws_of(yrep, ids))
      } else {
        list(epred = draws$epred, yrep = yrep, draw_rows = ids - 1L)
      }
    },
    # Only workers need a copy, but chunks must be the same with and without.
    bytes_per_draw = length(draws$epred) / nrow(draws$epred),
    # Each draw of a task has its own sums for all pairs of items.
    draws_per_task = if (layout$n_items <= 300L) 32L else 8L
  )
}

array_fields <- function(n_input_rows, lowest = 0L) {
  list(kind = "arrays", n_input_rows = n_input_rows, lowest = lowest)
}
