# A source gives category probabilities for a chunk of draws.
#
# `rows` are the long_rows(), and `ids` the draws or replicates to use.
# `open(layout, execution)` returns a list with `fetch(ids)`, which gives the
# fields of one of the sources in src/core/engine; the `fixed` fields that all
# chunks have in common; and the `bytes_per_draw` that a chunk takes. A
# bootstrap adds the `observed` data's block. `rasch_terms()` is for
# new_layout(), and `lowest` is the user's code for a score of 0. A hurdle
# model's `parts` may each have an `open` and `rasch_terms` of their own.
new_source <- function(kind, rows, ids, open, rasch_terms = NULL, lowest = 0L,
                       parts = NULL) {
  list(
    kind = kind, rows = rows, ids = ids, open = open, rasch_terms = rasch_terms,
    lowest = lowest, bootstrap = kind == "bootstrap", parts = parts
  )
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

# `item_var` and `person_var` are quosures, or NULL where neither matters.
draws_source <- function(x, item_var, person_var, ndraws_use, draw_ids) {
  source <- if (inherits(x, "irt_draws")) {
    array_source(x)
  } else if (inherits(x, "brmsfit")) {
    brms_source(x, item_var, person_var)
  } else {
    abort_argument("model", "a brmsfit or the result of irt_draws()", x)
  }
  source$ids <- choose_draws(length(source$ids), ndraws_use, draw_ids)
  source
}

choose_draws <- function(n_draws, ndraws_use, draw_ids) {
  if (!is.null(draw_ids)) {
    if (!is.null(ndraws_use)) {
      abort_irt("Give either {.arg ndraws_use} or {.arg draw_ids}, not both.")
    }
    return(check_draw_ids(draw_ids, n_draws))
  }
  wanted <- check_count(ndraws_use %||% n_draws, arg = "ndraws_use")
  if (wanted > n_draws) {
    warn_irt("{.arg ndraws_use} is {wanted}, but there {?is/are} only {n_draws}
              draw{?s}. Using all.")
  }
  if (wanted < n_draws) sort(sample.int(n_draws, wanted)) else seq_len(n_draws)
}

check_draw_ids <- function(draw_ids, n_draws) {
  valid <- is.numeric(draw_ids) && all(draw_ids %in% seq_len(n_draws))
  if (!valid || length(draw_ids) == 0L || anyDuplicated(draw_ids)) {
    expected <- paste("distinct whole numbers from 1 to", n_draws)
    abort_argument("draw_ids", expected, draw_ids)
  }
  as.integer(draw_ids)
}

check_method <- function(method) {
  check_choice(method, c("theta", "conditional"))
}

# The same source, in which only the rows to `keep` take part.
restrict_source <- function(source, keep) {
  source$rows$score[!keep] <- NA
  source
}
