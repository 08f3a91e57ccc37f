# The usual accessors. They belong to our own subclass, so that they and those
# that mfrmr registers for `mfrm_fit` never replace each other.

#' Methods for a many-facet Rasch fit
#'
#' @param object,x A result of [fit_mfrm()].
#' @param ... Not used.
#' @return
#' * `summary()`: a list of the tables `facets`, `levels` (with infit, outfit
#'   and the observed and fair averages), `steps` and `categories`. A facet's
#'   `Reliability` is the share of the variance of its estimates, extreme ones
#'   aside, that is not error. Its `Separation` is the SD that is not error over
#'   the `RMSE`, and `Strata` is `(4 * Separation + 1) / 3`. High values are
#'   welcome for persons; for raters they say that severities differ. Under MML
#'   the persons' row describes the estimated distribution of those without an
#'   anchor.
#' * `plot()` and `autoplot()`: a ggplot of persons, levels and steps on their
#'   common scale (a Wright map).
#' * `logLik()`: the marginal or joint log-likelihood of the ratings that were
#'   not set aside. `nobs()` counts persons under MML and those ratings under
#'   JML. See [information_criteria] for `AIC()` and `BIC()`.
#' * `coef()`: the levels' estimates, named `Facet:Level`.
#' * `as.data.frame()`: `Facet`, `Level`, `Estimate`, `SE` and `Extreme` of the
#'   persons and the levels.
#' * `fitted()` or `predict()`, and `residuals()`: the expected score and the
#'   raw residual of each row that has a score.
#' @examples
#' set.seed(1)
#' ratings <- expand.grid(Person = 1:60, Rater = c("A", "B", "C", "D"))
#' ratings$Score <- rbinom(240, 4, plogis(rnorm(60)[ratings$Person]))
#' shared <- fit_mfrm(ratings, "Person", "Rater", "Score")
#' own <- fit_mfrm(ratings, "Person", "Rater", "Score", model = "PCM")
#' AIC(shared, own)
#' plot(shared)
#' @name mfrm-methods
NULL

#' @rdname mfrm-methods
#' @export
logLik.irtcheck_mfrm <- function(object, ...) {
  structure(
    object$log_likelihood,
    df = object$n_parameters, nobs = stats::nobs(object), class = "logLik"
  )
}

#' @rdname mfrm-methods
#' @importFrom stats nobs
#' @export
nobs.irtcheck_mfrm <- function(object, ...) {
  if (object$config$method == "JML") {
    return(sum(object$rows$used))
  }
  length(unique(object$ratings$person[object$rows$used]))
}

#' @rdname mfrm-methods
#' @export
coef.irtcheck_mfrm <- function(object, ...) {
  levels <- object$facets$others
  rlang::set_names(levels$Estimate, paste0(levels$Facet, ":", levels$Level))
}

#' @rdname mfrm-methods
#' @export
as.data.frame.irtcheck_mfrm <- function(x, ...) {
  persons <- x$facets$person
  table <- data.frame(
    Facet = "Person", Level = as_text(persons$Person),
    persons[c("Estimate", "SE", "Extreme")]
  )
  rbind(table, x$facets$others[names(table)])
}

#' @rdname mfrm-methods
#' @export
fitted.irtcheck_mfrm <- function(object, ...) {
  object$rows$expected + object$ratings$range[1L]
}

#' @rdname mfrm-methods
#' @export
predict.irtcheck_mfrm <- function(object, ...) {
  check_no_dots(...)
  stats::fitted(object)
}

#' @rdname mfrm-methods
#' @export
residuals.irtcheck_mfrm <- function(object, ...) {
  check_no_dots(...)
  object$ratings$score - stats::fitted(object)
}
