#' Name the causes of misfit, and their remedies
#'
#' One fault makes many symptoms: a reversed item spoils the fit of every other.
#' This finds the few causes behind them, says what ignoring each does to the
#' scores, and gives the least that it calls for.
#'
#' @section Kinds:
#' | `kind` | means | `size` |
#' |---|---|---|
#' | `miskeyed` | another option behaves as right | its item-rest correlation |
#' | `reversed` | scored the wrong way round | slope against the usual one |
#' | `weak`, `steep` | discriminates less, or more | the same |
#' | `slopes` | most discriminations differ | SD of log slopes |
#' | `family` | another model is better | log-likelihood per 1,000 responses |
#' | `shape` | guessing, or another curve | corrected RMSD |
#' | `dependent` | local dependence of two items | excess Q3 |
#' | `dimension` | a testlet or further dimension | correlation with the rest |
#' | `dif` | works differently by a covariate | logits, as in [dif_test()] |
#' | `persons` | a group answers at random | its share |
#' | `straight` | a group gives one answer throughout | its share |
#' | `speeded` | a group runs out of time, and guesses or scores 0 | its share |
#' | `style` | a group shuns categories, or agrees with everything | its share |
#' | `difficulty` | the model of draws has a level wrong | logits |
#' | `steps` | a rating scale's steps differ | their SD in logits |
#'
#' Where a model has a slope for each item, slopes are no fault, but a reversed
#' item is still named. A whole dimension that correlates negatively with the
#' rest, but above -0.6, is not taken as reversed. The correlation of a
#' dimension is free of unreliability, and `NA` for a routed design.
#'
#' With many persons everything is significant, so read the `severity`. A cause
#' is major if the total cannot be used and it alone would bring that about (see
#' [check_irt()]), or if its item is broken: miskeyed, reversed, or with under
#' 0.15 of the usual slope. Keys are judged as in [option_table()], unless the
#' design is routed, and an item with a key is never mirrored.
#'
#' @section Method:
#' A bootstrap first decides whether there is any misfit, so data that fit give
#' a cause in about `alpha` of data sets at most. Nothing after that depends on
#' the seed, or but for `speeded` on the order of the columns.
#'
#' Each item then gets its own slope. The residuals propose sets, pairs and DIF;
#' the best is kept if it gains more than the best of so many would by chance in
#' 2% of data sets; and terms are pruned and items moved, until nothing
#' improves. Beyond 5,000 persons that price rises with their number, so that
#' trifles stay out, and at most 20,000 are searched. All causes are read off
#' the one model that remains, which [repair_model()] returns. `p` is that of
#' the term, times the number of its kind that could have been chosen.
#'
#' The search finds what the responses show, and cannot read the items: see
#' whether a cause makes sense before you act on it.
#'
#' @section Persons:
#' A group of persons can look like a fault of the items. So where one shows,
#' the search is made again without it, and it is a cause only if that explains
#' the data better than terms for the items do. Abilities may have any
#' distribution in that comparison, and regular persons may differ in
#' consistency.
#'
#' * Where all items run one way, the lowest or highest answer throughout is
#'   just a floor or a ceiling, so `straight` counts only the other answers.
#' * `speeded` takes the columns to be in the order given, and needs eight
#'   items. Beyond two categories, guessing counts only over five or more.
#' * Agreement shows only if two or more items run each way. So pass them as
#'   they were answered, or reverse them with [irt_data()], which keeps the
#'   direction.
#' * A group that uses only the ends and the middle is named from a tenth of the
#'   persons on, since every real sample has a few. Other groups need 1%.
#'
#' [screen_persons()] shows who they are.
#'
#' @section Draws:
#' The causes of posterior draws are those of your own model: what it allows for
#' is no cause, and sizes are what it leaves. A pair's size is its `q3_diff`.
#' Where the model has several traits, a set's size is its correlation with the
#' rest over the one that the model expects. [suggest_model()] writes the brms
#' model that has the causes as terms.
#'
#' * **Sets and pairs** are found by regressing the pairs' excess Q3 on them. If
#'   a column of the model's data describes the items, or a word recurs in their
#'   names, those sets are tried too, and are named. Only they may overlap. brms
#'   keeps such a column if you write `bf(..., unused = ~topic)`.
#' * **`difficulty`** is for models that explain the items' levels by their
#'   properties. An item's mean may be wrong (a positive size is harder than the
#'   model has it), or the shares of its categories, or its change over repeated
#'   occasions. Four or more such items are one cause, whose size is their root
#'   mean square.
#' * **Slopes** are judged by each item's gamma with the rest, so not in a
#'   routed design. Another `family` is not tried.
#' * **A hurdle model** is read in its two parts.
#' * Beside a reversed item or a group of persons the rest is judged without
#'   them, and levels not at all. Beside sets that cross each other, no
#'   group of persons is sought. So check again once those are mended.
#'
#' Draws cannot be refitted, so the consequences come from the nearest model of
#' [fit_irt()] that has your sets of items, your DIF and the causes. A note says
#' what that model lacks. A cause that overlaps another may have no figures.
#' None are given for repeated responses, for a model in wide form, or for
#' `epred` that one trait does not reproduce.
#'
#' @param x Responses (see [wide_data]), a [fit_irt()], one of the
#'   [other_fits], a `brmsfit` (see [brms_models]), an [irt_draws()] or a
#'   [fit_mfrm()].
#' @param by Covariates to test for DIF, as in [dif_test()]. `NULL` takes those
#'   of the data, if they have any.
#' @param alpha Number from 0 to 1: the share of data sets that fit, yet may get
#'   a cause.
#' @param iterations Whole number: the most replicates of the bootstrap. Draws
#'   need none.
#' @inheritParams dif_test
#' @return A tibble of class `irtcheck_causes` with a row per cause, the gravest
#'   first, and none for data that fit: its number `cause`, `kind`, `items`
#'   (labels joined by ", ", or `NA`), `covariate`, `size`, `severity` ("major"
#'   or "minor"), `p`, and the `text` and `remedy` in words. `plot()` shows the
#'   residual correlations, ordered by cause.
#' @seealso [score_impact()] for the consequences in figures, and [check_irt()]
#'   for the symptoms too.
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(
#'   600, 10, 4,
#'   reversed_items = 3, dependent_items = c(5, 8)
#' )
#' causes <- find_causes(responses)
#' causes
#' plot(causes)
#' @export
find_causes <- function(x, by = NULL, alpha = 0.05, iterations = 1000, ...) {
  UseMethod("find_causes")
}

#' @rdname find_causes
#' @export
find_causes.default <- function(x, by = NULL, alpha = 0.05, iterations = 1000,
                                model = NULL, id = NULL, max_score = NULL,
                                cores = getOption("mc.cores", 1),
                                future = FALSE, seed = NULL, ...) {
  diagnose_responses(
    x, by, alpha, iterations, model, id, max_score, cores, future, seed, ...
  )$causes
}

#' @rdname find_causes
#' @export
find_causes.brmsfit <- function(x, by = NULL, alpha = 0.05, iterations = 1000,
                                item_var = item, person_var = id,
                                ndraws_use = NULL, draw_ids = NULL,
                                cores = getOption("mc.cores", 1),
                                future = FALSE, seed = NULL, newdata = NULL,
                                ...) {
  diagnose_draws(
    x, by, alpha, iterations, {{ item_var }}, {{ person_var }}, ndraws_use,
    draw_ids, cores, future, seed, newdata, ...
  )$causes
}

#' @rdname find_causes
#' @export
find_causes.irt_draws <- find_causes.brmsfit

# ------------------------------------------------------------------------------
# The table of causes.

# `table` has `kind`, `members` (a list of labels), `covariate`, `size`,
# `severity`, `p`, `text` and `remedy`. Rows that are level keep their order.
#
# The info in `...` may have: the `model`'s name; all `items` and the `core`;
# the `unit` that they are; a `status`, which is "settled", "partial" or
# "untested"; `notes` for the user; and for plot() a `q3` result or `pairs`.
new_causes <- function(table, ...) {
  table <- table[gravest_first(table), ]
  items <- vapply(table$members, paste, "", collapse = ", ")
  columns <- c(
    list(cause = seq_len(nrow(table)), kind = table$kind),
    list(items = unname(replace(items, lengths(table$members) == 0L, NA))),
    table[c("covariate", "size", "severity", "p", "text", "remedy")]
  )
  new_result(columns, "irtcheck_causes", members = unname(table$members), ...)
}

gravest_first <- function(table, ...) {
  harm <- of_kinds(table$kind, function(kind) kind$harm, 1)
  order(table$severity != "major", harm, ...)
}

# Each row's labels. A label may hold a comma, so the text is split only where
# the table has lost its info.
cause_items <- function(causes) {
  known <- result_info(causes)$members
  texts <- vapply(known, paste, "", collapse = ", ")
  lapply(causes$items, function(text) {
    if (is.na(text)) {
      return(character())
    }
    own <- match(text, texts)
    if (is.na(own)) strsplit(text, ", ", fixed = TRUE)[[1L]] else known[[own]]
  })
}

no_causes <- function() {
  tibble::tibble(
    kind = character(), members = list(), covariate = character(),
    size = numeric(), severity = character(), p = numeric(), text = character(),
    remedy = character()
  )
}
