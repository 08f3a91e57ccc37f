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
                            seed = NULL) {
  local_seed(seed)
  source <- draws_source(
    model, rlang::enquo(item_var), rlang::enquo(person_var),
    ndraws_use, draw_ids
  )
  run_infit(source, outfit, execution(cores, future))
}

run_infit <- function(source, outfit, execution) {
  check_flag(outfit)
  draws <- run_item_fit(source, "theta", summary = FALSE, execution)
  if (outfit) draws else draws[!startsWith(names(draws), "outfit")]
}
