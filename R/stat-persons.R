#' Find aberrant respondents
#'
#' Careless answers, guessing and cheating give patterns that the model finds
#' improbable. `lz` (Drasgow, Levine and Williams 1985) is a pattern's
#' log-likelihood less its mean, over its standard deviation, so low values mean
#' misfit. `lzstar` corrects it for the ability having been estimated from the
#' same responses (Snijders 2001), for binary, polytomous and mixed items
#' (Sinharay 2016). Every sum runs over the items that the person answered.
#'
#' @section P-values for responses and fits:
#' Under the Rasch model `p` is the chance of a pattern at most as probable as
#' the person's, among all patterns on the same items with the same total. It
#' needs no ability and no normal approximation. It is simulated, and sampling
#' goes on for persons whom few patterns exceed, so that one aberrant person
#' among thousands can survive `p_adj`. A short test has few patterns, and so no
#' small `p`. It is `NA` for an extreme total or a single response, which allow
#' only one pattern.
#'
#' Under the other models, and in a routed design (see [fit_irt()]), `p` is
#' `pnorm(z - g * (z^2 - 1) / 12)`, where `z` is `lzstar` and `g` the skewness
#' of the sum that it standardizes (Gorney, Sinharay and Eckerly 2024). That
#' formula turns back at `z = 6 / g`; from there on `p` falls as the tail of a
#' gamma distribution of skewness `g`.
#'
#' Among many persons some have `p <= alpha` by chance, so `flagged` only
#' screens. To name individuals go by `p_adj`.
#'
#' @section Known items:
#' `items` scores any number of respondents, without a fit; one respondent may
#' be a vector. Logits are `a * (theta - b)`, with no 1.7.
#'
#' The columns are `a`, `b` and `c` (or mirt's `a`, `b`, `g` and `u`) for binary
#' items, and `a`, `b1`, `b2`, ... for polytomous ones, with `NA` after an
#' item's last threshold. Without `a` the slopes are 1. Rows are matched to the
#' responses by their names, or by a column `item`, or else by position. If
#' `model` is not given, slopes of 1 with no asymptote mean `"rasch"`; other
#' polytomous items need `"gpcm"` or `"grm"`. Scores must count from 0. ML and
#' BM abilities may pass -4 and 4 where the items do.
#'
#' @param x A matrix or data frame of responses (see [wide_data]), a
#'   [fit_irt()], another package's fit (see [other_fits]), a `brmsfit` (see
#'   [brms_models]) or an [irt_draws()].
#' @param model String: the model to fit, as in [fit_irt()], or that of `items`.
#' @param ability_method String: `"WL"` (Warm's weighted likelihood), `"ML"` or
#'   `"BM"` (the posterior mode); see [coef.irt_fit()]. lz* is not defined for
#'   EAP abilities.
#' @param items Known item parameters: a matrix or data frame, also as another
#'   package gives it (see [item_tables]), or the [fit_irt()] of other
#'   respondents.
#' @param alpha Number: the level at which a person is `flagged`.
#' @param iterations Whole number of patterns to draw, at least, for each
#'   person's `p` under the Rasch model. `NULL` takes 10,000, or fewer if
#'   missing responses leave more than 200 combinations of items and total.
#' @param ... Must be empty.
#' @inheritParams wide_data
#' @inheritParams execution
#' @return A tibble with one row per person, in the order of the data. Someone
#'   who cannot be assessed has `NA`, and is not flagged.
#'   * `person`, `n_items` answered, their total `score`, and whether that is
#'     `extreme`: the lowest or highest possible.
#'   * `theta`, `se`: the ability and its standard error.
#'   * `lz`, `lzstar`: low values mean misfit.
#'   * `infit`, `outfit`: mean squared residuals; high values mean misfit.
#'   * `p`, and `p_adj`, which holds the false discovery rate over persons
#'     (Benjamini and Hochberg).
#'   * `flagged`: whether `p` is at most `alpha`.
#' @references
#' Drasgow, F., Levine, M. V., and Williams, E. A. (1985). Appropriateness
#' measurement with polychotomous item response models and standardized indices.
#' *British Journal of Mathematical and Statistical Psychology, 38*, 67-86.
#'
#' Snijders, T. A. B. (2001). Asymptotic null distribution of person fit
#' statistics with estimated person parameter. *Psychometrika, 66*, 331-342.
#'
#' Sinharay, S. (2016). Asymptotically correct standardization of person-fit
#' statistics beyond dichotomous items. *Psychometrika, 81*, 992-1013.
#'
#' Gorney, K., Sinharay, S., and Eckerly, C. (2024). Efficient corrections for
#' standardized person-fit statistics. *Psychometrika, 89*, 569-591.
#' @order 1
#' @seealso [lz()] for the interface of the PerFit package.
#' @examples
#' set.seed(1)
#' difficulty <- seq(-2, 2, length.out = 20)
#' responses <- outer(rnorm(300), difficulty, "-") + rlogis(6000) > 0
#' responses[7, ] <- difficulty > 0 # right on the hard items only
#' person_fit(responses)
#'
#' # One respondent, with known items
#' known <- data.frame(a = 1.2, b = difficulty, c = 0)
#' person_fit(responses[7, , drop = FALSE], items = known)
#' @export
person_fit <- function(x, ...) {
  UseMethod("person_fit")
}

#' @rdname person_fit
#' @export
person_fit.default <- function(x, model = "rasch",
                               ability_method = c("WL", "ML", "BM"),
                               items = NULL, alpha = 0.05, iterations = NULL,
                               id = NULL, max_score = NULL,
                               cores = getOption("mc.cores", 1), future = FALSE,
                               seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  settings <- person_settings(ability_method, alpha, iterations, cores, future)
  stated <- !missing(model)
  model <- check_model(model)
  x <- as_rows(x, "x")
  if (is.null(items)) {
    check_several_persons(x, "items")
    fit <- fit_responses(read_responses(x, id, max_score), model, se = FALSE)
    return(assess_fit(fit, settings))
  }
  responses <- read_responses(
    x, id, max_score, FALSE,
    fixed_items = TRUE, n_items = count_known_items(items, "items")
  )
  if (inherits(items, "irt_fit")) {
    items <- current_fit(items)
    responses <- with_design(
      responses_for_fit(responses, items$irt_model), items$irt_model
    )
  }
  known <- known_model(items, if (stated) model, responses)
  routed <- inherits(items, "irt_fit") && items$routed
  patterns <- known_patterns(responses, known, routed)
  about_rows(assess_patterns(patterns, settings), responses)
}

#' @rdname person_fit
#' @export
person_fit.irt_fit <- function(x, ability_method = c("WL", "ML", "BM"),
                               alpha = 0.05, iterations = NULL,
                               cores = getOption("mc.cores", 1), future = FALSE,
                               seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  settings <- person_settings(ability_method, alpha, iterations, cores, future)
  assess_fit(whole_fit(x), settings)
}

assess_fit <- function(fit, settings) {
  about_rows(assess_patterns(fit_patterns(fit), settings), fit$responses)
}

# A result with a row for each of the `responses`, with their times and trait.
about_rows <- function(result, responses) {
  with_trait(with_time(result, responses), responses[["trait"]])
}

person_settings <- function(ability_method, alpha, iterations, cores, future) {
  check_not_eap(ability_method)
  list(
    method = check_choice(ability_method, setdiff(ability_methods, "EAP")),
    alpha = check_proportion(alpha),
    iterations = if (!is.null(iterations)) check_count(iterations),
    execution = execution(cores, future)
  )
}

# Person fit for any new_pattern_source().
assess_patterns <- function(source, settings) {
  if (!is.null(source$joint)) {
    return(assess_joint_patterns(source, settings))
  }
  totals <- source$totals
  rule <- model_rule(source$model, settings$method)
  fit <- source$visit(seq_along(totals$n_items), function(scores, items) {
    person_statistics(
      scores, items, rule,
      mean_squares = TRUE, cores = settings$execution$cores
    )
  })
  p <- skewed_p(fit$lzstar, fit$skewness)
  if (source$by_total) {
    free <- totals$n_items > 1L & !totals$extreme & !is.na(fit$theta)
    exact <- which(free & totals$n_items <= source$most_exact)
    p[!free] <- NA_real_
    p[exact] <- exact_p(source, exact, settings)
  }
  person_fit_result(source, fit, p, settings)
}

# No ability is estimated for lz here, so it needs no correction.
assess_joint_patterns <- function(source, settings) {
  joint <- source$joint(settings$execution$cores)
  totals <- source$totals
  free <- totals$n_items > 1L & !(joint$by_total & totals$extreme)
  found <- simulated_lz(joint, which(free), settings$iterations)
  abilities <- source$abilities(settings$method)
  fit <- c(
    abilities, list(lz = found$lz, lzstar = found$lz),
    joint$mean_squares(abilities$theta)
  )
  source$by_total <- joint$by_total
  person_fit_result(source, fit, found$p, settings)
}

person_fit_result <- function(source, fit, p, settings) {
  table <- c(
    list(person = source$persons), source$totals, fit[names(fit) != "skewness"],
    list(p = p, p_adj = stats::p.adjust(p, "BH")),
    list(flagged = is_flagged(p, settings$alpha))
  )
  new_result(
    table, "irtcheck_person_fit",
    alpha = settings$alpha, ability_method = settings$method,
    exact = source$by_total
  )
}

# What to show of a result: lz* where there is one, as draws have none.
best_lz <- function(persons) {
  if (has_columns(persons, "lzstar")) {
    list(name = "lz*", values = persons$lzstar)
  } else {
    list(name = "lz", values = persons$lz)
  }
}

# ------------------------------------------------------------------------------
# Person fit in each posterior draw. Chunks are added up as they come, so memory
# does not grow with persons x draws.

#' @rdname person_fit
#' @section Posterior draws:
#' In each draw, `lz` is computed for the person's responses and for one
#' replicate. Given the total (`method = "conditional"`) its variance includes
#' the covariances between responses; `"theta"` flags fewer persons than
#' `alpha`. The columns are `person`, `n_items`, `score` (counting each response
#' from 0), `extreme`, the means over draws `lz`, `lz_rep`, `infit` and
#' `outfit`, and `ppp`: the share of draws in which `lz` is below its replicate,
#' ties counting half. A person is `flagged` if 1 - `ppp` is at most `alpha`.
#' With `summary = FALSE` there is one row per `draw` and `person`.
#' @inheritParams draws_input
#' @export
person_fit.brmsfit <- function(x, method = "conditional", alpha = 0.05,
                               item_var = item, person_var = id,
                               ndraws_use = NULL, summary = TRUE,
                               draw_ids = NULL,
                               cores = getOption("mc.cores", 1), future = FALSE,
                               seed = NULL, newdata = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  check_proportion(alpha)
  source <- draws_source(
    x, rlang::enquo(item_var), rlang::enquo(person_var), ndraws_use, draw_ids,
    newdata
  )
  if (!check_flag(summary)) {
    check_long_result(length(source$rows$persons), source)
  }
  run <- run_statistics(
    source, list(persons = person_fit_spec(source, summary)),
    check_method(method), execution(cores, future)
  )
  if (!summary) {
    return(lz_by_draw(source, run))
  }
  summarise_person_draws(source, run, alpha)
}

#' @rdname person_fit
#' @export
person_fit.irt_draws <- person_fit.brmsfit

person_fit_spec <- function(source, summary = TRUE) {
  n_persons <- length(source$rows$persons)
  function(layout) {
    list(
      kind = "person_fit", n_units = n_persons, units = "persons",
      outputs = c("lz", "lz_rep", "infit", "outfit", "worse"),
      digest = if (summary) sum_over_draws, summed = summary
    )
  }
}

# A draw in which all patterns are equally likely has no lz, and does not count.
sum_over_draws <- function(outputs, spec) {
  c(
    lapply(outputs, colSums, na.rm = TRUE),
    list(
      n_lz = colSums(!is.na(outputs$lz)), n_fit = colSums(!is.na(outputs$infit))
    )
  )
}

person_figures <- c("lz", "lz_rep", "infit", "outfit")

summarise_person_draws <- function(source, run, alpha) {
  sums <- run$outputs$persons
  mean_of <- function(sum, n) replace(sum / n, n == 0, NA)
  means <- Map(
    mean_of, sums[c(person_figures, "worse")],
    sums[c("n_lz", "n_lz", "n_fit", "n_fit", "n_lz")]
  )
  table <- c(
    list(person = source$rows$persons), long_totals(source$rows),
    means[person_figures],
    list(
      ppp = means$worse,
      flagged = is_flagged(1 - means$worse, alpha + tie_tolerance)
    )
  )
  new_result(
    table, "irtcheck_person_fit", !!!run_info(source, run),
    alpha = alpha
  )
}

# As person_totals(), from long_rows().
long_totals <- function(rows) {
  used <- !is.na(rows$score)
  n_items <- tabulate(rows$person[used], length(rows$persons))
  by_person <- order(rows$person[used], method = "radix")
  sums <- function(x) sum_runs(x[used][by_person], n_items)
  score <- replace(sums(rows$score), n_items == 0L, NA)
  list(
    n_items = n_items, score = score,
    extreme = score == sums(rows$bottom) | score == sums(rows$top)
  )
}

lz_by_draw <- function(source, run) {
  persons <- source$rows$persons
  n_draws <- length(source$ids)
  table <- c(
    list(
      draw = rep(source$ids, length(persons)),
      person = rep(persons, each = n_draws)
    ),
    lapply(run$outputs$persons[person_figures], per_draw, n_draws)
  )
  new_result(
    table, "irtcheck_person_draws", !!!run_info(source, run),
    chain = source$chain
  )
}

# ------------------------------------------------------------------------------
# Person fit for ratings.

#' @rdname item_fit.mfrm_fit
#' @export
person_fit.mfrm_fit <- function(x, ability_method = c("WL", "ML", "BM"),
                                alpha = 0.05, iterations = NULL,
                                cores = getOption("mc.cores", 1),
                                future = FALSE, seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  check_own_mfrm(x, "for person fit")
  settings <- person_settings(ability_method, alpha, iterations, cores, future)
  assess_patterns(rating_patterns(x), settings)
}
