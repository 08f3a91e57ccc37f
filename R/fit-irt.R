#' Fit an item response model to wide data
#'
#' Missing responses are allowed in every model. Logits are `a * (theta - b)`,
#' with no 1.7.
#'
#' | `model` | items | estimation |
#' |---|---|---|
#' | `"rasch"` | Rasch, or partial credit | conditional or marginal ML |
#' | `"rsm"` | rating scale: shared steps | conditional or marginal ML |
#' | `"1pl"` | binary, with slopes of 1 | marginal ML |
#' | `"2pl"` | binary | marginal ML |
#' | `"3pl"` | binary, with a lower asymptote `c` | marginal ML |
#' | `"gpcm"` | generalized partial credit | marginal ML |
#' | `"grm"` | graded response | marginal ML |
#'
#' In the partial credit models the logit is that of category k against k - 1,
#' and in the graded model that of k or higher. Their items may differ in the
#' number of categories, and may be binary.
#'
#' An item with one observed category is left out, and a category that nobody
#' chose gets probability 0, so that the thresholds around it are infinite (or
#' equal, in the graded model). A message names each.
#'
#' @section Conditional maximum likelihood:
#' The thresholds average 0. Data for which no finite estimates exist, because
#' they are disconnected or ill-conditioned (Fischer 1981), get an error naming
#' the items. A category that only persons with an extreme total chose has no
#' finite threshold either. It counts as its neighbour, which changes no other
#' estimate, and a message names it.
#'
#' @section Marginal maximum likelihood:
#' For `"rasch"` and `"rsm"` the thresholds average 0 here too, and the mean and
#' SD of a normal ability are estimated. In the other models ability is standard
#' normal, and points the way of most items; a reversed item gets a negative
#' slope. The 3PL has a Beta(2, 5) prior on each asymptote, which weighs as much
#' as five guesses, one of them lucky. `logLik()` leaves that prior out.
#'
#' A warning reports a search that did not converge, and names the items whose
#' estimates run away: a slope beyond 10 (it is held near 12), or a threshold
#' beyond 20.
#'
#' The checks of a marginal fit are given the total scores, like those of a
#' conditional one, and refit every replicate. `method = "theta"` takes
#' residuals at the WL abilities instead, and is conservative in short tests.
#' Where slopes are free, an item's infit follows almost wholly from its
#' estimates, so go by the `p_shape` of [item_fit()]. To find items that
#' discriminate differently, check a `"rasch"` fit.
#'
#' Abilities that are far from normal bias the items, which large samples then
#' show as misfit. So with free slopes, or routing, the checks carry a caution
#' if a score test of skewness and kurtosis has p below 0.001. Conditional fits
#' assume nothing of the abilities.
#'
#' Standard errors come from the observed information. They are `NA` if the data
#' do not determine the estimates, or there are more than 1,000 of those.
#'
#' @section Multistage and adaptive tests:
#' A design is *routed* if the items that a person gets depend on their earlier
#' answers. So are rules such as "stop after three errors" and "if no, skip to
#' question 9". Conditional ML is then biased, and so is every check given the
#' total score. A message says when the data show routing. The fit is then by
#' marginal ML, the checks take abilities drawn from each person's posterior,
#' and subscores are not tested. All of these assume that ability is normal.
#'
#' Routing shows as a score on some items that decides who gets others, or as
#' totals that vary less than measurement error allows. That takes about 200
#' persons. A rule with much chance in it, or one that rests on items that are
#' not in the table, may not show: declare it with `routed = TRUE`.
#'
#' Booklets that are aimed at abler or weaker groups are not routed. Conditional
#' ML is right for them, and marginal ML, with its one population, is not.
#'
#' @param data A matrix or data frame of responses; see [wide_data].
#' @param model String naming the model.
#' @inheritParams wide_data
#' @param estimator `"CML"` or `"MML"`, for conditional or marginal maximum
#'   likelihood. `NULL` takes `"CML"` where the model and the design allow it.
#' @param routed `TRUE` if the items given depended on earlier answers, `FALSE`
#'   if they did not, or `NULL` to judge from the data.
#' @return An `irt_fit`, with `print()` and `logLik()` methods, and
#'   [coef()][coef.irt_fit] for the items' and the persons' estimates. Its field
#'   `converged` is `FALSE` if the search failed or a slope ran away, and
#'   `estimator` and `routed` say how it was made. A marginal `"rasch"` or
#'   `"rsm"` fit has the `mean` and `sd` of ability as its `population`.
#' @references Fischer, G. H. (1981). On the existence and uniqueness of
#'   maximum-likelihood estimates in the Rasch model. *Psychometrika, 46*,
#'   59-77.
#' @examples
#' set.seed(1)
#' responses <- outer(rnorm(200), -2:2, "-") + rlogis(1000) > 0
#' fit <- fit_irt(responses)
#' coef(fit)
#' fit_irt(responses, "2pl")
#' @export
fit_irt <- function(data,
                    model = c(
                      "rasch", "1pl", "2pl", "3pl", "gpcm", "grm", "rsm"
                    ),
                    id = NULL, max_score = NULL, estimator = NULL,
                    routed = NULL) {
  model <- if (missing(model)) usual_model(data) else check_model(model)
  if (!is.null(estimator)) estimator <- check_estimator(estimator, model)
  if (!is.null(routed)) check_flag(routed)
  fit_responses(
    read_responses(data, id, max_score), model,
    estimator = estimator, routed = routed
  )
}

# ------------------------------------------------------------------------------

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
