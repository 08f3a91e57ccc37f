# The functions for draws that have the interface of easyRaschBayes.

# ------------------------------------------------------------------------------

#' The draws of infit, and their summary
#'
#' `infit_statistic()` gives each item's infit in each posterior draw, for the
#' data and for one replicate, given the draw's person parameters.
#' `infit_post()` summarises and plots them. See [item_fit()] for what infit
#' means, and for the version given the total score, which has more power.
#'
#' @param model A `brmsfit` on long data, or an [irt_draws()].
#' @param outfit `TRUE` to add the columns `outfit` and `outfit_rep`.
#' @inheritParams draws_input
#' @inheritParams execution
#' @return `infit_statistic()`: a tibble with `item`, `draw`, `infit` and
#'   `infit_rep`.
#'
#'   `infit_post()`: a list of three.
#'   * `summary`: a tibble with `item`, the means `infit_obs`, `infit_rep` and
#'     `infit_diff`, `infit_ppp` (the share of draws with infit above its
#'     replicate, so near 1 means underfit; easyRaschBayes 0.3.0 has it the
#'     other way) and the two-sided `infit_p_adj`.
#'   * `hdi`: a tibble with `item` and the shares of observed draws above
#'     (`underfit`) and below (`overfit`) the replicates' interval.
#'   * `plot`: a ggplot of both distributions for each item, or for the 30 that
#'     fit worst.
#' @examplesIf requireNamespace("brms", quietly = TRUE)
#' post <- infit_post(infit_statistic(irt_example_fit()))
#' post$summary
#' post$plot
#' @export
infit_statistic <- function(model, item_var = item, person_var = id,
                            ndraws_use = NULL, outfit = FALSE, draw_ids = NULL,
                            cores = getOption("mc.cores", 1), future = FALSE,
                            seed = NULL, newdata = NULL) {
  local_seed(seed)
  source <- draws_source(
    model, rlang::enquo(item_var), rlang::enquo(person_var),
    ndraws_use, draw_ids, newdata
  )
  run_infit(source, outfit, execution(cores, future))
}

run_infit <- function(source, outfit, execution) {
  check_flag(outfit)
  draws <- run_item_fit(source, "theta", summary = FALSE, execution)
  if (outfit) draws else draws[!startsWith(names(draws), "outfit")]
}

# ------------------------------------------------------------------------------

#' A fit statistic of your own, in the interface of easyRaschBayes
#'
#' [fit_statistic()] for scripts that were written for the easyRaschBayes
#' package. `fit_statistic_rm()` takes only responses of 0 and 1, so its `p` is
#' always the probability of 1.
#'
#' @inheritParams fit_statistic
#' @return As for [fit_statistic()]. If dplyr is installed the rows are grouped
#'   by `group`, so that `dplyr::summarise()` gives one row for each.
#' @examplesIf requireNamespace("brms", quietly = TRUE)
#' sums <- fit_statistic_pcm(irt_example_fit(), function(y, p) log(p), item)
#' tapply(sums$crit_diff > 0, sums$item, mean)
#' @export
fit_statistic_pcm <- function(model, criterion, group, ndraws_use = NULL,
                              draw_ids = NULL, cores = getOption("mc.cores", 1),
                              future = FALSE, seed = NULL) {
  local_seed(seed)
  group <- rlang::enquo(group)
  if (rlang::quo_is_missing(group)) {
    abort_irt("{.arg group} must name a variable to sum by.")
  }
  grouped_sums(fit_statistic(
    model, criterion, !!group, ndraws_use, draw_ids, cores, future
  ))
}

#' @rdname fit_statistic_pcm
#' @export
fit_statistic_rm <- function(model, criterion, group, ndraws_use = NULL,
                             draw_ids = NULL, cores = getOption("mc.cores", 1),
                             future = FALSE, seed = NULL) {
  local_seed(seed)
  source <- suppressMessages(draws_source(model, NULL, NULL, NULL, NULL))
  if (source$lowest != 0L || any(source$rows$top != 1L)) {
    abort_irt(c(
      "{.fn fit_statistic_rm} is for responses of 0 and 1, but {.arg model} has
       ordered categories.",
      i = "Use {.fn fit_statistic_pcm}, whose {.arg criterion} gets the
           probability of the category {.arg y}."
    ))
  }
  fit_statistic_pcm(
    model, criterion, {{ group }}, ndraws_use, draw_ids, cores, future
  )
}

# Grouping drops the class and the facts that plot() needs, so they go back.
grouped_sums <- function(sums) {
  if (!requireNamespace("dplyr", quietly = TRUE)) {
    return(sums)
  }
  grouped <- dplyr::grouped_df(sums, names(sums)[1L])
  structure(
    grouped,
    info = result_info(sums), class = c(class(sums)[1L], class(grouped))
  )
}

#' @export
plot.irtcheck_criterion <- function(x, ...) {
  autoplot(x, ...)
}

# ------------------------------------------------------------------------------

#' Q3 and infit for each part of a hurdle model
#'
#' A hurdle model has one part for whether a score is above 0, and one for how
#' high it then is. Two symptoms may tend to occur together while their
#' severities are unrelated, or the reverse, so these functions check each part
#' on its own.
#'
#' * The `hurdle` part takes all rows. Its response is 1 for a score above 0,
#'   with the expectation `1 - hu`.
#' * The `pcm` part takes the rows with an observed score above 0, and its
#'   expectations and replicates are those given a score above 0. A pair of
#'   items counts the persons with such a score on both, and is `NA` below 3.
#'
#' The two parts use the same posterior draws, and replicates of their own.
#' Each part's `p_adj` allows for its own pairs or items only. With
#' `method = "conditional"` the total is the part's: the number of scores above
#' 0, or their sum.
#'
#' [q3_statistic()] and the other checks take a hurdle model as a whole, with
#' its scores from 0.
#'
#' @param model One of:
#'   * a `brmsfit` of the family [hurdle_acat()], or of brms's
#'     `hurdle_cumulative()`;
#'   * a `brmsfit` with a Bernoulli and an ordinal response, as shown in
#'     [hurdle_acat()]. The Bernoulli response may be 1 for the scores above 0
#'     or for the zeros;
#'   * an [irt_draws()] with `lowest = 0`, whose `epred` has `hu` as its first
#'     slice. Its `yrep`, if any, serves the `hurdle` part only.
#' @inheritParams draws_input
#' @inheritParams infit_statistic
#' @inheritParams execution
#' @return A list with the elements `hurdle` and `pcm`. Each is a result of
#'   [q3_statistic()], ready for [q3_post()], or of [infit_statistic()], ready
#'   for [infit_post()].
#' @examples
#' set.seed(1)
#' rows <- expand.grid(person = 1:300, item = 1:4)
#' hu <- plogis(rnorm(300)[rows$person])
#' response <- (runif(1200) > hu) * sample(3, 1200, replace = TRUE)
#' # Item 2 tends to be present when item 1 is.
#' response[301:450] <- (response[1:150] > 0) * sample(3, 150, replace = TRUE)
#'
#' epred <- rep(c(hu, rep((1 - hu) / 3, 3)), each = 100)
#' draws <- irt_draws(
#'   array(epred, c(100, 1200, 4)),
#'   response = response, person = rows$person, item = rows$item, lowest = 0
#' )
#' q3 <- q3_statistic_hpcm(draws)
#' q3$hurdle
#' q3_post(q3$pcm)$summary
#' infit_post(infit_statistic_hpcm(draws)$pcm)$summary
#' @export
q3_statistic_hpcm <- function(model, item_var = item, person_var = id,
                              ndraws_use = NULL, method = "theta",
                              summary = TRUE, draw_ids = NULL,
                              cores = getOption("mc.cores", 1), future = FALSE,
                              seed = NULL, newdata = NULL) {
  local_seed(seed)
  check_hurdle_model(model, instead = "q3_statistic")
  source <- draws_source(
    model, rlang::enquo(item_var), rlang::enquo(person_var),
    ndraws_use, draw_ids, newdata
  )
  for_each_part(
    source, run_q3, check_method(method), summary, execution(cores, future)
  )
}

#' @rdname q3_statistic_hpcm
#' @export
infit_statistic_hpcm <- function(model, item_var = item, person_var = id,
                                 ndraws_use = NULL, outfit = FALSE,
                                 draw_ids = NULL,
                                 cores = getOption("mc.cores", 1),
                                 future = FALSE, seed = NULL, newdata = NULL) {
  local_seed(seed)
  check_hurdle_model(model, instead = "infit_statistic")
  source <- draws_source(
    model, rlang::enquo(item_var), rlang::enquo(person_var),
    ndraws_use, draw_ids, newdata
  )
  for_each_part(source, run_infit, outfit, execution(cores, future))
}
