#' The estimates of an item response model
#'
#' @param object A [fit_irt()].
#' @param what String: `"items"` or `"persons"`.
#' @param ability_method String: how to estimate the persons' abilities.
#'   * `"WL"`: Warm's (1989) weighted likelihood, which is nearly unbiased, and
#'     finite for every pattern.
#'   * `"ML"`: maximum likelihood. It stays within -4 and 4, where perfect
#'     patterns end up. For `"rasch"` these limits widen to 4 beyond the
#'     outermost thresholds.
#'   * `"BM"`: the posterior mode, within 4 `sigma` of `mu`, or as far as
#'     `"ML"` goes for `"rasch"`.
#'   * `"EAP"`: the posterior mean.
#'
#'   Where there are several maxima, as under the 3PL, the highest is taken.
#' @param mu,sigma Numbers: the mean and standard deviation of the normal prior
#'   of `"BM"` and `"EAP"`. Left out, they are the population of a marginal fit.
#'   A conditional fit assumes none, so choose them to suit your persons.
#' @param ... Must be empty.
#' @return A tibble. For items: `item`, the slope `a`, the thresholds (`b`, or
#'   `b1`, `b2`, ...), the 3PL's asymptote `c`, and the standard errors of those
#'   that were estimated (`se_a`, `se_b`, ...). For persons: `person`, `theta`
#'   and `se`, which comes from the test information (with the prior's, for
#'   `"BM"`) or is the posterior's standard deviation.
#' @references Warm, T. A. (1989). Weighted likelihood estimation of ability in
#'   item response theory. *Psychometrika, 54*, 427-450.
#' @examples
#' set.seed(1)
#' responses <- outer(rnorm(200), -2:2, "-") + rlogis(1000) > 0
#' fit <- fit_irt(responses, "2pl")
#' coef(fit)
#' coef(fit, "persons", ability_method = "EAP")
#' @export
coef.irt_fit <- function(object, what = c("items", "persons"),
                         ability_method = c("WL", "ML", "BM", "EAP"), mu = 0,
                         sigma = 1, ...) {
  check_no_dots(...)
  if (check_choice(what, c("items", "persons")) == "items") {
    return(item_estimates(object))
  }
  abilities <- fit_abilities(
    current_fit(object), check_choice(ability_method, ability_methods),
    if (!missing(mu)) check_number(mu),
    if (!missing(sigma)) check_prior_sd(sigma)
  )
  tibble::tibble(person = object$responses$persons, !!!abilities)
}

item_estimates <- function(fit) {
  steps <- ncol(fit$thresholds)
  names <- if (steps == 1L) "b" else paste0("b", seq_len(steps))
  thresholds <- `colnames<-`(fit$thresholds, names)
  errors <- `colnames<-`(fit$threshold_se, paste0("se_", names))
  columns <- cbind(
    a = fit$slopes, thresholds, c = if (fit$model == "3pl") fit$guessing,
    se_a = fit$slope_se, errors, se_c = fit$guessing_se
  )
  tibble::as_tibble(columns, rownames = "item")
}

#' @export
logLik.irt_fit <- function(object, ...) {
  structure(
    object$log_lik,
    df = object$df, nobs = nrow(object$responses$scores), class = "logLik"
  )
}
