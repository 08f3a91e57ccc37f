#' Measure how much the misfit affects the scores
#'
#' @description
#' Does the misfit matter for the scores, their reliability, or the decisions
#' that rest on them?
#'
#' ```r
#' score_impact(responses, cut = 10)
#' ```
#'
#' Two scores are compared for each person. The *plain* score comes from the
#' model that was checked. The *repaired* score comes from [repair_model()],
#' which includes the causes of misfit. If they agree closely, the misfit does
#' little harm.
#'
#' @details
#' Both scores are EAP estimates. In the Rasch family, the plain score is just
#' the total score converted to the scale of ability. That conversion is not
#' linear, so its reliability differs a little from the raw sum's. Other models
#' weight the answers, so for them the verdict of [check_irt()] also gives the
#' reliability of the unweighted sum.
#'
#' The *true reliability* is the squared correlation of the plain score with the
#' general trait, assuming that the model with all the causes is true. It is
#' often lower than the checked model claims, because that model counts local
#' dependence as information about the trait. It is computed without simulation,
#' so it does not depend on the seed. See "Consequences for scores" in
#' `vignette("methods", "irtcheck")`.
#'
#' The first row of the result is for all causes together. Each further row is
#' for one cause: it compares the repaired model with the same model when that
#' cause alone is ignored. A wrongly shaped item curve and non-uniform DIF
#' cannot be modelled, so their rows show the effect of leaving the item out.
#' With more than 20,000 persons, an evenly spaced sample of 20,000 is compared.
#'
#' @section Cut scores:
#' A person passes if their total, in your own coding of the items, is `cut` or
#' more. *Classification accuracy* is the proportion of persons who get the
#' decision that their true score would give. *Classification consistency* is
#' the proportion who would get the same decision on two parallel tests.
#'
#' Both are computed under the repaired model. Consistency assumes complete
#' responses, with any wrong key or reversed item corrected.
#' [classify_persons()] has the details, and lists the persons whose decision
#' changes.
#'
#' @section Ratings:
#' The plain scores are the persons' measures from [fit_mfrm()]. For the
#' repaired scores, each faulty rater gets their own slope and steps on each
#' criterion. Ratings that show halo, or dependence between raters, also share a
#' specific factor. This takes 20 of the rater's ratings of a criterion. With
#' fewer, those are scored as a sound rater's, and the impact is understated.
#'
#' @param x Responses or a fitted model, as for [find_causes()]; or a result of
#'   [check_irt()] or [repair_model()], which saves repeating the search.
#' @param cut `NULL`, or a number: totals at or above it count as a pass, or as
#'   positive.
#' @inheritParams find_causes
#' @param ... Further arguments of [find_causes()], such as `model` and `seed`.
#' @return A tibble of class `irtcheck_impact`. `plot()` draws the plain scores
#'   against the repaired ones.
#'   * `cause`, `kind`: as in [find_causes()], and `NA` in the first row.
#'   * `correlation`: the correlation of the plain and the repaired scores.
#'   * `reliability_claimed`: the marginal reliability according to the model
#'     that was checked.
#'   * `reliability_true`, `reliability_repaired`: the true reliability of the
#'     plain score, and of the repaired score.
#'   * `se_ratio`: the plain score's true standard error divided by the one that
#'     the checked model claims.
#'   * `gap_shift`: the largest change in a difference between group means when
#'     the plain scores are replaced by the repaired ones, in SDs of the scores.
#'     Both use the same prior for all groups. For a numeric covariate it is the
#'     change per SD of the covariate. It is `NA` without covariates.
#'   * `reclassified`: the proportion of persons whose decision at `cut` changes
#'     under the repaired model.
#'   * `accuracy`, `consistency`: see "Cut scores".
#'
#'   The last three are `NA` without a `cut`. `consistency` is given in the
#'   first row only.
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(600, 10, 3, testlets = 6:9, testlet_sd = 1.3)
#' impact <- score_impact(responses, cut = 10)
#' impact
#' plot(impact)
#' @export
score_impact <- function(x, cut = NULL, by = NULL, ...) {
  if (!is.null(cut)) check_number(cut)
  x <- diagnosed(x, by, ...)
  if (is.null(cut)) {
    reason <- result_info(x[["causes"]])$method_note
    return(field_of_check(x, "impact", reason))
  }
  repair <- repair_for_cut(x)
  with_cut(repair$impact, repair, cut)
}

# A check or a repair as it is, and anything else with its diagnosis.
diagnosed <- function(x, by, ...) {
  if (!inherits(x, c("irtcheck_check", "irtcheck_repair"))) {
    return(diagnose(x, by, ...))
  }
  check_no_dots(...)
  if (!is.null(by)) {
    abort_irt("Give {.arg by} to {.fn check_irt} or {.fn repair_model}, which
               search for DIF by it.", class = "irtcheck_argument_error")
  }
  x
}

# The table for what search_causes() `found`, with a row for each of its causes
# in their order. Its info keeps the scores, for plots and cuts.
measure_impact <- function(found, plain, repair) {
  search <- found$search
  as_normal <- plain$irt_model$population$shape == "normal"
  respondents <- found_respondents(search)
  of_fit <- function(fit) {
    responses <- keep_persons(fit$responses, search$rows)
    trait_scores(fit$irt_model, responses, as_normal, fit[["respondents"]])
  }
  scores <- list(plain = of_fit(plain))
  claimed <- claimed_reliability(search$fit)
  groups <- lapply(search$covariates, function(covariate) {
    covariate$z[search$rows, , drop = FALSE]
  })
  if (length(found$causes) == 0L) {
    scores$repaired <- scores$truth <- scores$plain
  } else {
    responses <- searched_responses(search)
    scores$repaired <- of_fit(repair)
    scores$truth <- trait_scores(
      found$trial$irt_model, responses, as_normal, respondents
    )
    scores$ignoring <- lapply(found$causes, function(cause) {
      if (is.null(cause$ignored)) {
        return(rapply(scores$truth, function(x) NA * x, how = "list"))
      }
      others <- if (!is.null(respondents)) {
        without_classes(respondents, cause[["class"]])
      }
      given <- cause_kind(cause$kind)$as_given(responses, cause)
      trait_scores(cause$ignored, given, as_normal, others)
    })
  }
  answered <- which(rowSums(!is.na(plain$responses$scores)) > 0L)
  everyone <- decision_scores(
    plain, repair, answered, if (length(answered) == length(search$rows)) scores
  )
  total <- everyone$total[match(search$rows, answered)]
  impact_table(
    scores, claimed, found$causes, groups,
    rows = search$rows, everyone = everyone,
    sum_reliability = true_reliability(total, scores$truth$own)
  )
}

claimed_reliability <- function(fit) {
  patterns <- fit_patterns(fit)
  fit_reliability(fit, patterns, measured_persons(patterns))
}

# `scores` has the trait_scores() that are `plain` and `repaired`, those of the
# `truth`, and those `ignoring` each cause.
impact_table <- function(scores, claimed, causes, groups = list(), ...) {
  truth <- scores$truth
  first <- impact_row(
    scores$plain$own, scores$repaired$own, truth$own, claimed,
    gap_shifts(scores$plain$pooled, scores$repaired$pooled, groups)
  )
  if (length(causes) == 0L) {
    first[c("reliability_true", "reliability_repaired", "se_ratio")] <-
      list(claimed, claimed, 1)
  }
  rows <- lapply(scores[["ignoring"]], function(ignoring) {
    impact_row(
      ignoring$pooled, truth$pooled, truth$own,
      posterior_reliability(ignoring$pooled),
      gap_shifts(ignoring$pooled, truth$pooled, groups)
    )
  })
  table <- do.call(rbind, c(list(first), rows))
  new_result(
    c(
      list(cause = c(NA, seq_along(causes))),
      list(kind = c(NA_character_, vapply(causes, `[[`, "", "kind"))),
      table[names(table) != "gap_by"],
      list(reclassified = NA_real_, accuracy = NA_real_, consistency = NA_real_)
    ), "irtcheck_impact",
    gap_by = table$gap_by, plain = scores$plain$own$theta,
    repaired = scores$repaired$own$theta, truth = truth$pooled$theta,
    ignoring = lapply(scores[["ignoring"]], function(x) x$pooled$theta), ...
  )
}

score_correlation <- function(x, y) {
  suppressWarnings(abs(stats::cor(x, y)))
}

# Any score's covariance with the trait is that with its posterior mean, so its
# reliability follows from the `truth`'s.
true_reliability <- function(score, truth) {
  score_correlation(score, truth$theta)^2 * posterior_reliability(truth)
}

impact_row <- function(score, repaired, truth, claimed, shifts) {
  reliability <- function(x) true_reliability(x$theta, truth)
  largest <- c(which.max(shifts), NA)[1L]
  data.frame(
    correlation = score_correlation(score$theta, repaired$theta),
    reliability_claimed = claimed,
    reliability_true = reliability(score),
    reliability_repaired = reliability(repaired),
    se_ratio = sqrt((1 - reliability(score)) / (1 - claimed)),
    gap_shift = unname(c(shifts, NA_real_)[largest]),
    gap_by = c(names(shifts), NA_character_)[largest]
  )
}

# By covariate. Each of the `groups` is persons by contrasts.
gap_shifts <- function(score, repaired, groups) {
  direction <- sign(stats::cov(score$theta, repaired$theta))
  moved <- c(direction * scale(score$theta) - scale(repaired$theta))
  vapply(groups, function(z) {
    known <- !is.na(z[, 1L]) & !is.na(moved)
    if (!any(known)) {
      return(NA_real_)
    }
    design <- cbind(1, z[known, , drop = FALSE])
    effects <- stats::lm.fit(design, moved[known])$coefficients[-1L]
    diff(range(0, effects, na.rm = TRUE))
  }, 1)
}

# The table with its causes' rows in this `order`, and numbered anew.
reorder_impact <- function(impact, order) {
  info <- result_info(impact)
  rows <- c(1L, order + 1L)
  sorted <- impact[rows, ]
  sorted$cause <- impact$cause
  info[c("gap_by", "ignoring")] <- list(info$gap_by[rows], info$ignoring[order])
  structure(sorted, info = info)
}
