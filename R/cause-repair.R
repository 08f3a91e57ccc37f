#' Keep every item, and model the causes of misfit
#'
#' Returns the model in which the causes of [find_causes()] are terms: a factor
#' for each testlet, further dimension and dependent pair; DIF; each item's own
#' slope; and the best family. Reversed items are mirrored, and miskeyed ones
#' get their likelier key. No item and no person is left out.
#' [predict()][predict.irt_fit] gives its scores, also for new persons, and
#' [score_impact()] says whether they are worth the trouble.
#'
#' @details
#' The general trait is what the items share. Beside one set it is the trait of
#' the other items. With more sets, those others get a factor too if the data
#' ask for it. The population is flexible if abilities do not look normal, and
#' differs by a covariate only if some item has DIF by it. Where groups differ
#' on a set's factor, that set's items share one shift, which `$dif` lists for
#' each. The slopes on the sets' factors have a weak normal prior, with an SD of
#' about 3.
#'
#' Persons who answer at random, give one answer throughout, run out of time or
#' have a response style are classes of a mixture. Each person belongs to them
#' with some probability ([screen_persons()]), which `predict()` and `logLik()`
#' allow for. The items are estimated on a sample in which each person is kept
#' with their probability of being regular, and a check of the repaired model is
#' of that sample.
#'
#' Two causes are named but have no term: an odd curve, and DIF in an item's
#' slope.
#'
#' Data that fit get the model that was checked, by marginal ML. The terms are
#' chosen on these very persons, so judge the model on others, with
#' [logLik()][logLik.irt_fit].
#'
#' @param x Responses (see [wide_data]), a [fit_irt()], one of the [other_fits],
#'   or a result of [check_irt()]. A fit keeps its own terms. Draws get the
#'   nearest model that can be refitted; see [find_causes()].
#' @param model `NULL` to choose the family, or a string as in [fit_irt()] to
#'   stay within it. `"rasch"` gives a Rasch or partial credit model with
#'   testlets and DIF; unequal slopes are then named, but not modelled. A fit
#'   with anchors stays within its own.
#' @inheritParams find_causes
#' @param ... Further arguments of [find_causes()], such as `id` and `seed`.
#' @return An `irt_fit`, as from [fit_irt()], with these further fields:
#'   * `causes`: as from [find_causes()].
#'   * `use`: as in [check_irt()].
#'   * `subscales`: if `use` is `"subscales"`, a list of their items.
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(
#'   600, 10, 3,
#'   reversed_items = 3, testlets = 6:9, testlet_sd = 1.3
#' )
#' repaired <- repair_model(responses)
#' repaired$causes
#' score_impact(repaired)
#' predict(repaired, responses[1:3, ])
#' @export
repair_model <- function(x, model = NULL, by = NULL, ...) {
  if (inherits(x, "mfrm_fit")) {
    abort_irt(c(
      "Ratings cannot be repaired.",
      i = "{.fn check_irt} says how much their misfit matters."
    ), class = "irtcheck_argument_error")
  }
  if (inherits(x, c("brmsfit", "irt_draws"))) {
    if (!is.null(model)) check_no_dots(model = model)
    x <- diagnose_draws(x, by, ...)
  } else if (!inherits(x, "irtcheck_check")) {
    x <- diagnose_responses(x, by, model = model, ...)
  } else if (!is.null(model) || !is.null(by)) {
    check_no_dots(model = model, by = by)
  }
  repair <- field_of_check(x, "repair")
  if (!repair$converged) {
    warn_irt(
      "The repaired model did not converge, or a slope ran away. Treat its
       estimates with care.",
      class = "irtcheck_convergence_warning"
    )
  }
  repair
}

# The irt_fit for what search_causes() `found`. `plain` is the checked fit, by
# marginal ML.
repaired_fit <- function(found, plain, within) {
  if (length(found$causes) == 0L) {
    return(plain)
  }
  search <- found$search
  trial <- chosen_trial(found, within)
  request <- plan_request(trial$plan, search)
  responses <- mirrored_responses(search)
  contrasts <- request$contrasts
  kept <- contrasts$covariate %in% c(
    plain$irt_model$terms$contrasts$covariate,
    contrasts$covariate[lengths(request$dif) + lengths(request$bundles) > 0L]
  )
  responses$design <- responses$design[, kept, drop = FALSE]
  request <- with_fields(
    request,
    sets = name_sets(request$sets, search, colnames(responses$scores)),
    contrasts = contrasts[kept, ], dif = request$dif[kept],
    bundles = request$bundles[kept],
    anchors = request_of(plain$irt_model)$anchors
  )
  respondents <- found_respondents(search)
  regular <- responses
  regular$scores[!(respondents$kept %||% TRUE), ] <- NA
  fit <- fit_responses(
    regular, trial$plan$family, TRUE, "MML", plain$routed, request,
    trial$irt_model, search$execution$cores
  )
  if (!is.null(respondents)) {
    fit <- with_respondents(fit, responses, respondents)
  }
  replace(fit, "keeps_normal", isTRUE(plain[["keeps_normal"]]))
}

# The `fit` of the regular persons, as one of all `responses`.
with_respondents <- function(fit, responses, respondents) {
  items <- match(colnames(fit$responses$scores), colnames(responses$scores))
  fit$responses <- keep_items(responses, items)
  fit$respondents <- respondents
  fit$log_lik <- sum(person_log_lik(fit$irt_model, fit$responses, respondents))
  fit$df <- fit$df + sum(respondents$weights > 1e-4) - 1L
  fit
}

# The search frees the slopes, which the repair does only if it may and must.
chosen_trial <- function(found, within) {
  search <- found$search
  free <- found$trial
  kinds <- vapply(found$causes, `[[`, "", "kind")
  within <- within || any(search$fit$irt_model$terms$anchored)
  family <- search$fit$model
  if (!within && (need_another_family(kinds) || has_free_slopes(family))) {
    return(free)
  }
  own <- trial_in_family(free, family, search)
  # By AIC.
  gain <- free$log_lik - own$log_lik - (length(search$labels) - 1L)
  if (within || gain <= 0) own else free
}

# With equal slopes, two dimensions need a factor each.
trial_in_family <- function(trial, family, search) {
  plan <- with_fields(trial$plan, family = family)
  own <- needed_trial(plan, trial, search)
  large <- large_sets(plan$sets)
  if (has_free_slopes(family) || length(large) == 0L) {
    return(own)
  }
  core <- setdiff(search$labels, unlist(large))
  both <- try_plan(with_sets(plan, c(plan$sets, list(core))), search, own)
  if (isTRUE(both$log_lik > own$log_lik + chance_price(1) / 2)) both else own
}

name_sets <- function(sets, search, labels) {
  sets <- in_order(sets, labels)
  given <- search$request$sets
  names <- ifelse(lengths(sets) == 2L, "pair", "set")
  names <- paste0(names, count_occurrences(match(names, names)))
  for (name in names(given)) {
    names[vapply(sets, setequal, NA, given[[name]])] <- name
  }
  rlang::set_names(sets, make.unique(names))
}
