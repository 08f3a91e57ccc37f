# The source for a conditional fit: a parametric bootstrap. Each "draw" is a
# simulated data set, with the expectations from its own refit.

#' Responses or their fit as input
#'
#' @param iterations Whole number of bootstrap replicates; see also
#'   [large_samples].
#' @param model String: the model to fit to responses, as in [fit_irt()]. `NULL`
#'   takes the Rasch or partial credit model, or a fit as it is.
#' @name fit_input
#' @keywords internal
NULL

rasch_bootstrap <- function(fit, iterations) {
  model <- fit$irt_model
  scale_for <- remembering(function(layout) {
    with_step(model_scale(model), layout)
  })
  new_source(
    "bootstrap", fit_rows(fit), seq_len(iterations),
    open = function(layout, execution) {
      scale <- scale_for(layout)
      list(
        observed = list(block = weights_block(scale, 1L), ids = 0L),
        fixed = list(realise = realise_rasch_replicates, scale = scale),
        fetch = function(ids) list(),
        bytes_per_draw = 8 * length(layout$score)
      )
    },
    rasch_terms = same_items_share, allows_samples = TRUE,
    scale_of = function(items) model_scale(model, items)
  )
}

# The fields of irt::WeightSource, by default with the scale's own weights.
weights_block <- function(scale, n_draws, log_weights = NULL) {
  list(
    kind = "weights", n_categories = scale$n_categories,
    log_weights = log_weights %||%
      matrix(scale$log_weights, n_draws, length(scale$log_weights), TRUE)
  )
}

# Replicates x rows: patterns drawn exactly given each person's total.
draw_given_totals <- function(scale, ids, layout, settings) {
  draw_replicates(weights_block(scale, length(ids)), ids, layout, settings)
}

realise_rasch_replicates <- function(block, ids, layout, settings) {
  scale <- block$scale
  yrep <- draw_given_totals(scale, ids, layout, settings)
  log_weights <- cpp_refit_cml(layout, scale, yrep, settings$cores)
  unusable <- is.na(log_weights[, 1L])
  log_weights[unusable, ] <- rep(scale$log_weights, each = sum(unusable))
  c(
    weights_block(scale, log_weights = log_weights),
    list(yrep = yrep, lowest = 0L, unusable = unusable)
  )
}
