#' Compare fits by their likelihood
#'
#' `logLik()` says how well a fit describes its own persons, or predicts new
#' ones. `anova()` tests whether the terms that one fit adds to another are
#' needed.
#'
#' @details
#' With `newdata`, ability and the sets' factors are integrated out over the
#' fit's population. Fit to one half of the persons and give the other half to
#' compare any models, nested or not. A conditional fit has no population, and
#' gets the normal one that suits its persons best. In `anova()` it is estimated
#' again by marginal ML where another of the fits is marginal.
#'
#' `anova()` sorts the fits by their number of parameters, and tests each
#' against the one before by their likelihood ratio. If that one is no special
#' case of it, `p` is `NA` and a message says why; `aic` and `bic` still apply.
#' A variance of 0 lies at the edge of what is possible, so the chi-squared
#' p-value is about twice too large for one testlet or pair. In the bifactor
#' model it can be too small, since the slopes on a factor with no variance are
#' not defined. For a flexible population it is only a guide.
#'
#' @param object,... Results of [fit_irt()]. `logLik()` takes just one.
#' @param newdata `NULL`, or a table or [irt_data()] of other persons. Items are
#'   matched by name, any of them will do, and the fit's own coding, key and
#'   reversals are applied. It needs the covariates of the fit's `by`.
#' @return `logLik()` returns a `logLik`. `anova()` returns a tibble with a row
#'   for each fit: `fit`, `model`, `n_parameters`, `log_lik`, `aic`, `bic`, and
#'   the test's `statistic`, `df` and `p`.
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(600, 8, 3)
#' rasch <- fit_irt(responses[1:300, ], estimator = "MML")
#' sloped <- fit_irt(responses[1:300, ], "gpcm")
#' anova(rasch, sloped)
#' logLik(rasch, responses[301:600, ])
#' logLik(sloped, responses[301:600, ])
#' @export
logLik.irt_fit <- function(object, newdata = NULL, ...) {
  if (is.null(newdata)) {
    return(as_log_lik(object$log_lik, object$df, n_rows_fitted(object)))
  }
  check_no_dots(...)
  fit <- current_fit(object)
  model <- scoring_model(fit)
  responses <- responses_under(model, newdata)
  as_log_lik(
    sum(person_log_lik(model, responses, fit[["respondents"]])),
    fit$df + 2L * (fit$estimator == "CML"), nrow(responses$scores)
  )
}

n_rows_fitted <- function(fit) {
  fit[["n_persons"]] %||% nrow(fit$responses$scores)
}

as_log_lik <- function(value, df, n_persons) {
  structure(value, df = df, nobs = n_persons, class = "logLik")
}

as_marginal_fit <- function(fit) {
  if (fit$estimator == "CML") {
    inform_irt("A conditional fit has no population, so the same model was
                estimated again by marginal ML.")
  }
  suppressMessages(refit(fit, estimator = "MML"))
}

person_log_lik <- function(model, responses, respondents = NULL) {
  if (!is.null(respondents)) {
    return(respondent_posterior(model, responses, respondents)$log_lik)
  }
  model <- as_model_with_terms(model)
  persons <- core_persons(model, responses)
  model <- with_enough_nodes(model, persons) %||% model
  cpp_terms_log_lik(core_terms(model, persons), responses$scores)
}

#' @rdname logLik.irt_fit
#' @export
anova.irt_fit <- function(object, ...) {
  fits <- list(object, ...)
  calls <- as.list(substitute(list(object, ...)))[-1L]
  labels <- vapply(seq_along(fits), function(k) {
    if (is.symbol(calls[[k]])) as.character(calls[[k]]) else as.character(k)
  }, "")
  labels <- ifelse(nzchar(rlang::names2(fits)), rlang::names2(fits), labels)
  fits <- comparable_fits(unname(fits))
  field <- function(name) vapply(fits, function(fit) as.double(fit[[name]]), 1)
  ranked <- order(field("df"))
  fits <- fits[ranked]
  labels <- labels[ranked]
  nested <- unlist(Map(
    is_special_case, fits[-length(fits)], fits[-1L], labels[-length(fits)],
    labels[-1L]
  ))
  statistic <- c(NA, ifelse(nested, pmax(2 * diff(field("log_lik")), 0), NA))
  df <- c(NA, ifelse(nested, diff(field("df")), NA))
  deviance <- -2 * field("log_lik")
  n_persons <- sum(rowSums(!is.na(object$responses$scores)) > 0L)
  tibble::tibble(
    fit = labels, model = vapply(fits, fit_title, ""),
    n_parameters = field("df"), log_lik = field("log_lik"),
    aic = deviance + 2 * field("df"),
    bic = deviance + log(n_persons) * field("df"),
    statistic = statistic, df = df,
    p = stats::pchisq(statistic, df, lower.tail = FALSE)
  )
}

comparable_fits <- function(fits) {
  if (length(fits) < 2L || !all(vapply(fits, inherits, NA, "irt_fit"))) {
    abort_irt(
      "{.fn anova} compares two or more results of {.fn fit_irt}.",
      class = "irtcheck_argument_error"
    )
  }
  fits <- lapply(fits, whole_fit)
  if (any(vapply(fits, `[[`, "", "estimator") == "MML")) {
    fits <- without_repeated_messages(lapply(fits, as_marginal_fit))
  }
  given <- lapply(fits, function(fit) {
    responses <- fit$responses
    scores <- mirrored_scores(
      responses$scores + isTRUE(responses$shifted), responses[["reversed"]]
    )
    scores[, order(colnames(scores))]
  })
  if (!all(vapply(given, identical, NA, given[[1L]]))) {
    abort_irt(c(
      "These fits are not of the same responses, so their likelihoods cannot be
       compared.",
      i = "Fit each to the same persons and items."
    ))
  }
  fits
}

# By family, those that it is a special case of. Binary items make more equal.
wider_families <- list(
  rsm = c("rasch", "gpcm"), rasch = "gpcm", "1pl" = c("rasch", "gpcm", "3pl"),
  "2pl" = "3pl"
)

is_special_case <- function(small, large, small_label, large_label) {
  reason <- why_not_nested(small, large)
  if (!is.null(reason)) {
    inform_irt(c(
      "{.val {small_label}} is no special case of {.val {large_label}}:
       {reason}.",
      i = "Compare them by {.field aic} or {.field bic}."
    ), class = "irtcheck_nesting_message")
  }
  is.null(reason)
}

why_not_nested <- function(small, large) {
  ours <- request_of(small$irt_model)
  theirs <- request_of(large$irt_model)
  dif_of <- function(request) {
    covariates <- request$contrasts$covariate
    paste(rep(covariates, lengths(request$dif)), unlist(request$dif))
  }
  holds <- c(
    "their items are of other kinds" = family_within(small, large),
    "it has a set that the other lacks" = all(vapply(
      ours$sets, set_within, NA, theirs$sets, has_free_slopes(large$model)
    )),
    "it has a covariate that the other lacks" =
      all(ours$contrasts$covariate %in% theirs$contrasts$covariate),
    "it has DIF that the other lacks" = all(dif_of(ours) %in% dif_of(theirs)),
    "one of them has classes of persons" =
      is.null(small[["respondents"]] %||% large[["respondents"]]),
    "its population is flexible" = theirs$flexible >= ours$flexible,
    "the other has anchors that it lacks" =
      all(anchor_labels(theirs$anchors) %in% anchor_labels(ours$anchors)),
    "they reverse other items" = setequal(
      names(small$responses[["reversed"]]), names(large$responses[["reversed"]])
    ) || has_free_slopes(large$model),
    "it has as many parameters" = small$df < large$df
  )
  first_or_null(names(which(!holds)))
}

family_within <- function(small, large) {
  plain <- function(fit) {
    same <- c(gpcm = "gpcm", grm = "gpcm", "2pl" = "gpcm", rsm = "rasch")
    binary <- ncol(fit$irt_model$items$intercepts) == 2L
    if (binary && fit$model %in% names(same)) same[[fit$model]] else fit$model
  }
  plain(small) == plain(large) || large$model == "3pl" ||
    plain(large) %in% wider_families[[plain(small)]]
}

# With free slopes, a larger set can give some of its items none.
set_within <- function(set, sets, free_slopes) {
  any(vapply(sets, function(other) {
    all(set %in% other) && (free_slopes || length(set) == length(other))
  }, NA))
}
