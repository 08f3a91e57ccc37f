# The Rasch, partial credit and rating scale models by marginal ML. The core
# takes ability as standard normal, so its SD is the items' common slope.

# As fit_marginal(), for the Rasch family.
fit_marginal_rasch <- function(scores, model) {
  warn_unlinked(scores)
  start <- item_set(starting_weights(scores, shared = model == "rsm"))
  start$slopes[] <- 1 / sqrt(ncol(start$intercepts) - 1)
  fit <- search_items(scores, start, model)
  fit$items$slopes <- abs(fit$items$slopes)
  warn_unconverged(fit)
  warn_odd_spread(fit$items$slopes[1L])
  fit
}

# The ties among parameter_values(), or NULL for a model that has none.
marginal_basis <- function(items, model) {
  if (!model %in% rasch_models) {
    return(NULL)
  }
  free <- t(free_parameters(items, free_slopes = TRUE))
  item <- col(free)[free]
  score <- row(free)[free] - 1L - score_range(items)$lowest[item]
  is_slope <- row(free)[free] > ncol(items$intercepts)
  steps <- if (model == "rsm") {
    rating_scale_basis(item, replace(score, is_slope, 0L))
  } else {
    diag(length(item))[, !is_slope, drop = FALSE]
  }
  cbind(steps, is_slope, deparse.level = 0L)
}

warn_odd_spread <- function(sd) {
  if (sd < smallest_sd) {
    warn_irt(c(
      "The persons' SD is estimated as about 0: they differ no more than by
       chance.",
      i = "Look for items that are scored in reverse."
    ), class = "irtcheck_runaway_warning")
  } else if (sd > runaway_slope) {
    warn_irt(c(
      "The persons' SD grows without bound, so the estimates mean little.",
      i = "Look for items that repeat or follow from others."
    ), class = "irtcheck_runaway_warning")
  }
}
