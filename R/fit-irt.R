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
#' Standard errors come from the observed information. They are `NA` if the data
#' do not determine the estimates, or there are more than 1,000 of those.
#'
#' @section Testlets, bifactor models and dependent pairs:
#' Each of the `sets` has a normal factor of its own, independent of the general
#' trait and of the others, which adds `a_set` times its value to its items'
#' logits. Under `"rasch"` and `"rsm"` a set's items share that slope, which is
#' the testlet model (Wang and Wilson 2005). Otherwise each has its own, which
#' is the bifactor model (Gibbons and Hedeker 1992). A set of two is a locally
#' dependent pair, with one parameter, and may lie inside a larger set. Other
#' overlaps are refused.
#'
#' Abilities and reliability are then those of the general trait. The checks
#' simulate from the whole model, so what is modelled is no finding: Q3 is given
#' net of what the sets imply, and lz is that of the whole pattern, with every
#' factor integrated out.
#'
#' A message names a set whose variance cannot be told from 0. A slope on a
#' set's factor that runs away is held near 8, with a warning. Either fit can be
#' used.
#'
#' @section Groups and DIF:
#' Each group of a covariate in `by` has its own mean and SD of ability, and a
#' number shifts the mean. Several covariates add up. The items that `dif` names
#' get a shift of all their logits for each group, or for each unit of a number:
#' uniform differential item functioning (DIF). Items and `population` are
#' reported for the first level of each factor and the mean of each number.
#' Persons with a missing value, or in a group of fewer than 10, count as
#' average in that covariate.
#'
#' @section A flexible population:
#' Clinical scores are often skewed, with a heap at the floor. A normal
#' population then biases the items, which large samples show as misfit.
#' `population = "flexible"` estimates a smooth density instead, with the same
#' mean and SD as the normal one would have. Its smoothness is the one that
#' makes the data likeliest, and it adds about as many parameters as the data
#' inform.
#'
#' Where slopes are free, or there are sets or routing, the checks test
#' normality by the scores of skewness and kurtosis. If p is below 0.01 they
#' take the flexible population, and say so. Name `population = "normal"` to
#' prevent that. Conditional fits assume nothing of the abilities.
#'
#' @section Anchors:
#' The items of `anchors` that the data have, by name, keep their parameters.
#' The mean and SD of ability are then estimated, so new items and persons come
#' out on the anchors' scale. Standard errors take the anchors as exact. Test
#' them first, by `dif_test(data, against = fit)`, and give that result as
#' `anchors`: items that have drifted are then estimated anew. Without a
#' `model`, it is then that of the calibration.
#'
#' The responses are read as those of an anchoring fit were, with its lowest
#' score and its reversals; chosen options must come with their key, by
#' [irt_data()]. Beside a table they count from 0, unless only counting from 1
#' suits it. The anchors keep their sets, except where `sets` overlaps those. An
#' item that had DIF in the anchoring fit, or whose set is lost or shrinks to a
#' pair, is estimated anew, with a message. If `dif` names an anchor, its
#' parameters are those of the first group.
#'
#' @section Multistage and adaptive tests:
#' A design is *routed* if the items that a person gets depend on their earlier
#' answers. So are rules such as "stop after three errors" and "if no, skip to
#' question 9". Conditional ML is then biased, and so is every check given the
#' total score. A message says when the data show routing. The fit is then by
#' marginal ML, the checks take abilities drawn from each person's posterior,
#' and subscores are not tested.
#'
#' Routing shows as a score on some items that decides who gets others, or as
#' totals that vary less than measurement error allows. That takes about 200
#' persons. A rule with much chance in it, or one that rests on items that are
#' not in the table, may not show: declare it with `routed = TRUE`.
#'
#' Booklets that are aimed at abler or weaker groups are not routed. Conditional
#' ML is right for them, and marginal ML needs those groups in `by`.
#'
#' @param data A matrix or data frame of responses; see [wide_data].
#' @param model String naming the model.
#' @inheritParams wide_data
#' @param estimator `"CML"` or `"MML"`, for conditional or marginal maximum
#'   likelihood. `NULL` takes `"CML"` where the model and the design allow it.
#' @param routed `TRUE` if the items given depended on earlier answers, `FALSE`
#'   if they did not, or `NULL` to judge from the data.
#' @param sets `NULL`, or a list of vectors of item names or positions. Its
#'   names label the sets.
#' @param by `NULL`, or the covariates by which ability differs: names of
#'   columns, a vector with a value for each person, or a data frame of those.
#' @param dif `NULL`, or a list of item names or positions, named by covariate:
#'   `list(gender = c("q3", "q7"))`.
#' @param population String: `"normal"` or `"flexible"`.
#' @param anchors `NULL`, another `fit_irt()`, a [table of items][item_tables]
#'   with their names, or a result of `dif_test(against = )`.
#' @param cores Whole number of threads, which large fits with terms use.
#' @return An `irt_fit`. [coef()][coef.irt_fit] gives the items' and the
#'   persons' estimates, and [logLik()][logLik.irt_fit] and `anova()` compare
#'   fits. Its field `converged` is `FALSE` if the search failed or a slope ran
#'   away, and `estimator` and `routed` say how it was made. A marginal
#'   `"rasch"` or `"rsm"` fit has the `mean` and `sd` of ability as its
#'   `population`, as has one with anchors. Terms add these tibbles:
#'   * `sets`: each `set`, its `items`, and the `variance` that its factor gives
#'     their logits on average, beside the `general_variance` from the trait.
#'   * `groups`: each `covariate` and `level`, with the `shift` of its mean from
#'     the `reference`, the `sd_ratio` to that, and their standard errors.
#'   * `dif`: each `item`, `covariate` and `level`, with the `effect` in logits,
#'     which is positive where the item is harder than for the `reference`, and
#'     its `se`.
#' @references Fischer, G. H. (1981). On the existence and uniqueness of
#'   maximum-likelihood estimates in the Rasch model. *Psychometrika, 46*,
#'   59-77.
#'
#'   Gibbons, R. D., & Hedeker, D. R. (1992). Full-information item bi-factor
#'   analysis. *Psychometrika, 57*, 423-436.
#'
#'   Wang, W.-C., & Wilson, M. (2005). The Rasch testlet model. *Applied
#'   Psychological Measurement, 29*, 126-149.
#' @examples
#' set.seed(1)
#' responses <- outer(rnorm(200), -2:2, "-") + rlogis(1000) > 0
#' fit <- fit_irt(responses)
#' coef(fit)
#' fit_irt(responses, "2pl")
#'
#' # The last three items share a passage.
#' passage <- outer(rnorm(200), c(0, 0, 0, 0, 1, 1, 1))
#' reading <- rnorm(200) + passage + rlogis(1400) > 0
#' fit_irt(reading, sets = list(passage = 5:7))
#' @export
fit_irt <- function(data,
                    model = c(
                      "rasch", "1pl", "2pl", "3pl", "gpcm", "grm", "rsm"
                    ),
                    id = NULL, max_score = NULL, estimator = NULL,
                    routed = NULL, sets = NULL, by = NULL, dif = NULL,
                    population = c("normal", "flexible"), anchors = NULL,
                    cores = getOption("mc.cores", 1)) {
  model <- if (missing(model)) {
    anchoring_family(anchors) %||% usual_model(data)
  } else {
    check_model(model)
  }
  if (!is.null(estimator)) estimator <- check_estimator(estimator, model)
  if (!is.null(routed)) check_flag(routed)
  named <- !missing(population)
  flexible <- check_choice(population, c("normal", "flexible")) == "flexible"
  read <- read_with_anchors(
    read_by(data, by %||% names(dif), id, max_score), anchors, model
  )
  groups <- read_groups(by, dif, read$responses)
  request <- with_anchors(new_request(
    read_sets(sets, read$responses), groups$contrasts, groups$dif, flexible
  ), read$anchors, read$responses)
  if (identical(estimator, "CML") && asks_for_terms(request)) {
    abort_terms(c(
      "Conditional ML has no sets, groups, population or anchors.",
      i = "Leave {.arg estimator} out, for marginal ML."
    ))
  }
  fit <- fit_responses(
    groups$responses, model,
    estimator = estimator, routed = routed, request = request,
    cores = check_count(cores)
  )
  replace(fit, "keeps_normal", named && !flexible)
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
#'   that were estimated (`se_a`, `se_b`, ...). A fit with `sets` adds each
#'   item's `set`, its slope `a_set` on that set's standard normal factor, and
#'   `se_a_set`; and the same for a `pair` inside a set. For persons: `person`,
#'   `theta` and `se`, which comes from the test information (with the prior's,
#'   for `"BM"`) or is the posterior's standard deviation.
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
  fit <- whole_fit(object)
  abilities <- fit_abilities(
    fit, check_choice(ability_method, ability_methods),
    if (!missing(mu)) check_number(mu),
    if (!missing(sigma)) check_prior_sd(sigma)
  )
  persons <- tibble::tibble(person = fit$responses$persons, !!!abilities)
  with_time(persons, fit$responses)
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
  table <- tibble::as_tibble(columns, rownames = "item")
  tibble::as_tibble(c(table, fit[["set_slopes"]]))
}
