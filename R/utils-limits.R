#' Limits on the size of a problem
#'
#' @description
#' How large a problem can irtcheck handle, and what do I do if mine is too
#' large?
#'
#' ```r
#' q3_statistic(brms_fit, ndraws_use = 500) # fewer draws need less memory
#' ```
#'
#' A request beyond the limits below gives an error at once, which says how
#' large it is and how to reduce it.
#'
#' @details
#' * **200 million stored values**, counted as the number of pairs, cells or
#'   items times the number of draws or replicates. Lower `ndraws_use` or
#'   `iterations`.
#' * **50 million rows** in a result with `summary = FALSE`. Lower the same
#'   arguments, or ask for the summary.
#' * **3,000 items** in Q3. Check the items in parts.
#' * **500 items** in [residual_pca()]. With more, [check_irt()] leaves that
#'   check out.
#' * **6,000 pairs and categories** of items in [global_fit()], which is about
#'   105 items that all persons get. Test each scale on its own.
#' * **5 million cells** in [subscore_residuals()]. Use fewer subscales.
#'   [martin_lof_test()] takes any number, unless a set of the model lies in
#'   several. So [check_irt()] then gives that test without the residuals.
#' * **10,000 categories**, over all items, in a fit by conditional maximum
#'   likelihood. Fit the items in parts.
#' * **30 million cells** in the [score_impact()] of raters: the persons that it
#'   needs, times their raters and criteria. Among 5,000 raters that is about 50
#'   with a fault. With more, the faults are named but not weighed.
#'
#' Close to these limits a call takes minutes, and up to 7 GB of memory.
#'
#' The numbers of persons and responses are limited only by memory. Draws are
#' processed in chunks, and each person's statistics are summed along the way.
#' @examples
#' # 45 pairs times 10 million replicates is too many values to store.
#' responses <- simulate_responses(200, 10, seed = 1)
#' try(q3_statistic(responses, iterations = 1e7))
#' @name limits
NULL

size_limits <- c(
  kept_values = 2e8, result_rows = 5e7, q3_items = 3000, cells = 5e6,
  categories = 1e4, pca_items = 500, moments = 6000, moment_items = 1000,
  moment_products = 1e9, rating_cells = 3e7
)

# `what` and `cure` are cli markup, evaluated in the caller.
check_size <- function(size, limit, what, cure, envir = parent.frame()) {
  if (size > size_limits[[limit]]) {
    excess <- sprintf(
      ": %s in all, where the limit is %s.",
      big_number(size), big_number(size_limits[[limit]])
    )
    abort_irt(
      c(paste0(what, excess), i = cure),
      class = "irtcheck_size_error", .envir = envir
    )
  }
}

check_item_count <- function(n_items, limit) {
  check_size(
    n_items, limit,
    switch(limit,
      q3_items = "There are too many items for a table of pairs",
      pca_items = "There are too many items for their components"
    ),
    "Check the items in parts. In long data, see that {.arg item_var} names
     them."
  )
}

# An `admit` of as_irt_fit(), for a check that keeps so many replicates of each
# pair. Whoever answered most items has that many pairs at least.
pair_limits <- function(iterations = 0L) {
  function(scores) {
    check_item_count(ncol(scores), "q3_items")
    n_pairs <- choose(max(rowSums(!is.na(scores))), 2L)
    check_size(
      n_pairs * iterations, "kept_values",
      "{big_number(n_pairs)} pairs times {big_number(iterations)} replicates are
       too many to keep",
      "Lower {.arg iterations}."
    )
  }
}

# The kinds of source whose draws the package makes itself.
simulated_kinds <- c("bootstrap", "abilities")

draws_argument <- function(source) {
  if (source$kind %in% simulated_kinds) "iterations" else "ndraws_use"
}

check_kept_size <- function(spec, source) {
  if (is.null(spec$digest)) {
    check_size(
      as.double(spec$n_units) * length(source$ids), "kept_values",
      "{big_number(spec$n_units)} {spec$units} times
       {big_number(length(source$ids))}
       {if (source$bootstrap) 'replicates' else 'draws'} are too many to keep",
      "Lower {.arg {draws_argument(source)}}."
    )
  }
}

check_long_result <- function(n_units, source) {
  check_size(
    as.double(n_units) * length(source$ids), "result_rows",
    "The result would have too many rows, one for each draw and unit",
    "Lower {.arg {draws_argument(source)}}, or ask for the summary."
  )
}
