# A source gives category probabilities for a chunk of draws. Its fields say
# what it can do, so that no statistic need ask where the draws came from.
#
# rows, ids       the long_rows(), and the draws or replicates to use
# open            `open(layout, execution)` returns a list with `fetch(ids)`,
#                 which gives the fields of a source in src/core/engine; the
#                 `fixed` fields of all chunks; and a chunk's `bytes_per_draw`.
#                 A `bootstrap` adds the `observed` data's block.
# lowest          the user's code for a score of 0
# rasch_terms     NULL, or a function whose result is for new_layout()
# method          the method to run it with, where the user has no say
# by_total        whether it can be checked given the total; if not, `routing`
#                 may say what shows that
# allows_samples  whether it can be opened on a sample of its persons
# has_population  whether its replicates rest on a distribution of ability
# averaged        NULL, or `averaged(n)`: a source with more exact expectations
# abilities       NULL, or `abilities()`: each person's estimate
# scale_of        NULL, or `scale_of(items)`: their new_scale() under CML
# free_slopes, asymptotes, n_dimensions
#                 what its model has; NA if that is not known
# cautions        sentences for whoever reads a result
# data            what `by` can name, with the names to use as `default_by`; it
#                 may have a value for each of the rows if it is `by_row`
# parts           of a hurdle model, the fields in which each part differs
# part, given     which of those it is, and what its checks hold fixed
# fit             the irt_fit, if there is one that can be made again
new_source <- function(kind, rows, ids, open, ...) {
  fields <- list(
    kind = kind, rows = rows, ids = ids, open = open,
    bootstrap = kind == "bootstrap", lowest = 0L, rasch_terms = NULL,
    method = "conditional", by_total = TRUE, routing = NULL,
    allows_samples = FALSE, has_population = FALSE, averaged = NULL,
    abilities = NULL, scale_of = NULL, free_slopes = NA, asymptotes = NA,
    n_dimensions = 1L, cautions = NULL, data = NULL, default_by = NULL,
    by_row = !kind %in% simulated_kinds, parts = NULL, part = NULL,
    given = "the total score", fit = NULL
  )
  stopifnot(is.function(open), length(rows$score) == length(rows$item))
  with_fields(new_record(fields, "source"), ...)
}

#' Posterior draws as input
#'
#' @param item_var,person_var The variables of a `brmsfit`'s data that name the
#'   items and the persons, each as a bare name or a string. [irt_draws()] has
#'   its own.
#' @param ndraws_use Whole number of draws to take at random; `NULL` uses all.
#' @param draw_ids Whole numbers: the draws to use, in place of `ndraws_use`.
#' @param method `"theta"` takes expected responses and replicates given each
#'   draw's person parameters. `"conditional"` takes both given each person's
#'   total score as well, which makes the p-values hold their level; persons
#'   with an extreme total or a single response are then left out.
#' @param summary `FALSE` for one row per draw and unit.
#' @param ... Must be empty.
#' @name draws_input
#' @keywords internal
NULL

# The defaults of `item_var` and `person_var`.
utils::globalVariables(c("item", "id"))

# The same source, in which only the rows to `keep` take part.
restrict_source <- function(source, keep) {
  source$rows$score[!keep] <- NA
  source
}

rows_spec <- function(outputs, n_input_rows) {
  list(kind = "rows", outputs = outputs, n_units = n_input_rows, units = "rows")
}
