# The source for all other brms models: brms predicts, a block of draws at a
# time. Its vectorised predictors serve where the family is known, since
# posterior_epred() loops over the rows of an ordinal model.

brms_block_source <- function(model) {
  new_source(
    "brms blocks", model$rows, seq_along(model$index$chain),
    lowest = model$lowest,
    open = function(layout, execution) open_brms_blocks(model, layout)
  )
}

open_brms_blocks <- function(model, layout) {
  prep <- model$prep
  by_kernel <- has_kernel(prep) && prep$family$family != "bernoulli"
  widest <- max(model$rows$top) + 1L
  n_slices <- if (by_kernel) length(varying_dpars(prep)) else widest
  fixed <- if (by_kernel) {
    c(
      threshold_fields(prep, layout, ncol(prep$thres[["thres"]]), 0),
      realise = realise_predictors
    )
  } else {
    c(
      array_fields(prep$nobs),
      list(realise = realise_probabilities, top = model$rows$top)
    )
  }
  list(
    fixed = fixed,
    fetch = function(ids) {
      list(fit = with_draws(model$fit, gather_draws(model$index, ids)))
    },
    bytes_per_draw = 8 * (prep$nobs * n_slices + length(model$index$variables))
  )
}

realise_predictors <- function(block, ids, layout, settings) {
  prep <- ask_brms(prepare_fit(block$fit))
  block$fit <- NULL
  thresholds <- check_finite_draws(prep$thres[["thres"]], ids, "threshold")
  block$chains <- chain_fields(index_matrix(thresholds), seq_along(ids))
  for (dpar in varying_dpars(prep)) {
    values <- predict_dpar(prep, dpar, inverse_link = dpar == "disc")
    block[[dpar]] <- list(values = check_finite_draws(values, ids, "predictor"))
  }
  block
}

check_finite_draws <- function(draws, ids, what) {
  if (!is.finite(sum(draws))) {
    abort_not_finite(ids[which.min(is.finite(rowSums(draws)))], what)
  }
  draws
}

realise_probabilities <- function(block, ids, layout, settings) {
  block$epred <- predict_probabilities(block$fit)
  block$fit <- NULL
  gained <- which(scan_predictions(block$epred, ids)$top > block$top)
  if (length(gained) > 0L || max(block$top) >= n_categories_of(block$epred)) {
    abort_irt("The model's categories change from draw to draw.")
  }
  block
}

predict_probabilities <- function(fit) {
  check_epred_shape(ask_brms({
    prep <- if (identical(fit$family$family, "bernoulli")) {
      prepare_by_distinct_rows(fit)
    }
    if (is.null(prep) || !is.null(prep$old_order)) {
      predict_scores(fit)
    } else {
      predict_dpar(prep, "mu", inverse_link = TRUE)
    }
  }))
}

scan_predictions <- function(epred, ids) {
  scan_probabilities(epred, draw_ids = ids, what = "The model's prediction")
}

# Draws x rows. brms makes several copies of what it predicts, so it is asked
# for a slice of rows at a time.
predict_dpar <- function(prep, dpar, inverse_link) {
  predictor <- prep$dpars[[dpar]]
  if (!is.list(predictor)) {
    return(matrix(as.double(predictor), prep$ndraws, prep$nobs))
  }
  size <- ceiling(2^20 / prep$ndraws)
  if (size >= prep$nobs || prep$ndraws <= 2L) {
    return(brms::get_dpar(prep, dpar, inv_link = inverse_link))
  }
  values <- matrix(0, prep$ndraws, prep$nobs)
  for (first in seq(1L, prep$nobs, by = size)) {
    rows <- first:min(first + size - 1L, prep$nobs)
    values[, rows] <- brms::get_dpar(prep, dpar, rows, inv_link = inverse_link)
  }
  values
}
