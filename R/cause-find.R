#' Name the causes of misfit, and their remedies
#'
#' One fault makes many symptoms: a reversed item spoils the fit of every other.
#' This finds the few causes behind them. It tests the items, deals with the
#' explanation that fits best, refits, and tests again until the rest fits. The
#' largest set of items that fit together is the core, and is no cause.
#'
#' @section Kinds:
#' | `kind` | means | `size` | major from |
#' |---|---|---|---|
#' | `reversed` | scored the wrong way round | slope against the rest | always |
#' | `weak`, `steep` | discriminates less, or more | the same | 0.65, 1.7 |
#' | `shape` | guessing, or another curve | corrected RMSD | 0.05 |
#' | `dependent` | two items share more than the trait | excess Q3 | 0.2 |
#' | `dimension` | three or more do | correlation with the core | 0.82 down |
#' | `dif` | works differently by a covariate | logits | 0.43 |
#' | `slopes` | most slopes differ | SD of log slopes | 0.3 |
#' | `persons` | a group answers at random | its share | 0.05 |
#' | `steps` | a rating scale's steps differ | their SD in logits | 0.5 |
#'
#' With many persons everything is significant, so read the `severity`. Its
#' limits are conventions. That for Q3 follows Christensen et al. (2017), and
#' DIF of 0.43 logits is the ETS's "moderate" (Zwick 2012). The others are this
#' package's own. A slope of 0.65 times the usual gives under half the usual
#' information, one of 1.7 nearly three times as much, and an SD of 0.3 puts
#' about a tenth of all items beyond those. The RMSD is the `rmsd_corrected` of
#' [item_fit()]. Below a correlation of 0.82, two traits share less than twice
#' the variance that they do not.
#'
#' Where a model has a slope for each item, slopes are no fault, but a reversed
#' item is still named. The correlation of a dimension is free of unreliability,
#' and `NA` for a routed design.
#'
#' @section How far to trust it:
#' Data that fit give any cause in at most `alpha` of data sets. `p` is that of
#' the joint test of all kinds, in the round that found the cause. Replicates
#' stop once the decision is clear, so a small `p` may be smaller still.
#'
#' Where two explanations fit about equally, the text names both. When too few
#' items are left to test, or no explanation stands out, `print()` says so. The
#' search finds what the responses show, and cannot read the items: see whether
#' a cause makes sense before you act on it.
#'
#' @section Draws:
#' Draws cannot be refitted. The search then uses the nearest model that
#' [fit_irt()] has, on the same responses, and reports a cause only if the draws
#' show its symptoms too. So a testlet or a dimension that the model allows for
#' is no cause. Data with several rows for one person and item are not searched.
#'
#' @param x Responses (see [wide_data]), a [fit_irt()], one of the
#'   [other_fits], a `brmsfit` (see [brms_models]), an [irt_draws()] or a
#'   [fit_mfrm()].
#' @param by Covariates to test for DIF, as in [dif_test()]. `NULL` takes those
#'   of the data, if they have any.
#' @param alpha Number from 0 to 1: the share of data sets that fit, yet may get
#'   a cause.
#' @param iterations Whole number: the most replicates for one round.
#' @inheritParams dif_test
#' @return A tibble of class `irtcheck_causes` with a row per cause, the gravest
#'   first, and none for data that fit: its number `cause`, `kind`, `items`
#'   (labels joined by ", ", or `NA`), `covariate`, `size`, `severity` ("major"
#'   or "minor"), `p`, and the `text` and `remedy` in words. `plot()` shows the
#'   residual correlations, ordered by cause.
#' @references Christensen, K. B., Makransky, G., & Horton, M. (2017). Critical
#'   values for Yen's Q3. *Applied Psychological Measurement, 41*, 178-194.
#'
#'   Zwick, R. (2012). *A review of ETS differential item functioning assessment
#'   procedures*. ETS Research Report 12-08.
#' @seealso [revise_scale()] applies the remedies, and [check_irt()] shows the
#'   symptoms too.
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
  check_no_dots(...)
  local_seed(seed)
  fit <- fit_with_covariates(x, by, id, max_score, model, pair_limits())
  source <- fit_source(fit, check_count(iterations))
  fit_causes(
    source, checked_covariates(source, by), check_proportion(alpha),
    execution(cores, future)
  )
}

#' @rdname find_causes
#' @export
find_causes.brmsfit <- function(x, by = NULL, alpha = 0.05, iterations = 1000,
                                item_var = item, person_var = id,
                                ndraws_use = NULL, draw_ids = NULL,
                                cores = getOption("mc.cores", 1),
                                future = FALSE, seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  source <- draws_source(
    x, rlang::enquo(item_var), rlang::enquo(person_var), ndraws_use, draw_ids
  )
  draws_causes(
    source, checked_covariates(source, by), check_proportion(alpha),
    check_count(iterations), execution(cores, future)
  )
}

#' @rdname find_causes
#' @export
find_causes.irt_draws <- find_causes.brmsfit
