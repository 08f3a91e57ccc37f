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
#'     replicate) and the two-sided `infit_p_adj`.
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
                            cores = getOption("mc.cores", 1), future = FALSE) {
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

#' @rdname infit_statistic
#' @param infit_draws A result of `infit_statistic()`, or of [item_fit()] with
#'   `summary = FALSE`, also after its rows were filtered.
#' @inheritParams q3_post
#' @export
infit_post <- function(infit_draws, ci = 0.84) {
  check_proportion(ci)
  check_columns(infit_draws, c("item", "draw", "infit", "infit_rep"))
  items <- unique(infit_draws$item)
  draws <- spread_draws(
    infit_draws$draw, match(infit_draws$item, items),
    infit_draws$infit, infit_draws$infit_rep
  )
  figures <- compare_draws(draws$observed, draws$replicated)
  known <- result_info(infit_draws)$p_adj
  p_adj <- unname(known[match(items, names(known))]) %||%
    max_t_p(figures$observed, draws$replicated, two_sided = TRUE)
  shares <- outside_hdi(draws, ci)
  shown <- sort(utils::head(order(p_adj), most_distributions))
  new_post(
    summary = tibble::tibble(
      item = items, infit_obs = figures$observed,
      infit_rep = figures$replicated, infit_diff = figures$difference,
      infit_ppp = figures$ppp, infit_p_adj = p_adj
    ),
    hdi = tibble::tibble(
      item = items, underfit = shares$above, overfit = shares$below
    ),
    plot = plot_distributions(
      take_units(draws, shown), shorten_labels(items[shown]),
      is_flagged(p_adj[shown]), "Infit", length(items)
    )
  )
}

#' @export
autoplot.irtcheck_infit_draws <- function(object, ...) {
  infit_post(object, ...)$plot
}
