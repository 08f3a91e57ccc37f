# Which slopes stand out, and whether the rest scatter more than by chance.

# Each `item`'s `slope` and its `se` in the generalized partial credit model.
estimate_slopes <- function(responses) {
  fit <- quietly(fit_responses(responses, "gpcm", FALSE, "MML", FALSE))
  items <- fit$irt_model$items
  scores <- fit$responses$scores
  # Away from a maximum there is no covariance, and the rougher step must do.
  covariance <- marginal_covariance(scores, items, fit$options) %||%
    marginal_step(scores, items, fit$options)
  free <- t(free_parameters(items, free_slopes = TRUE))
  is_slope <- row(free)[free] == ncol(items$intercepts) + 1L
  data.frame(
    item = item_labels(items), slope = items$slopes,
    se = sqrt(diag(covariance)[is_slope])
  )
}

# Beforehand, the share of items whose slope may be anything.
outlier_share <- 0.1

# Adds to estimate_slopes() each item's probability of being an `outlier` and
# its `ratio` to the typical slope. The attribute `spread` is the probability
# that the others' slopes differ too.
#
# Slopes are taken as normal around a common value, with an SD that is 0 or
# else anything up to 0.6, on a scale that is logarithmic but passes through 0.
weigh_slopes <- function(slopes) {
  unit <- max(stats::median(slopes$slope), 0.05) / 2
  y <- asinh(slopes$slope / unit)
  variance <- slopes$se^2 / (unit^2 + slopes$slope^2)
  sds <- seq(0, 0.6, by = 0.02)
  grid <- expand.grid(mean = stats::median(y) + seq(-0.5, 0.5, 0.005), sd = sds)
  usual <- (1 - outlier_share) * stats::dnorm(
    outer(y, grid$mean, "-"), 0, sqrt(outer(variance, grid$sd^2, "+"))
  )
  either <- usual + outlier_share / 4
  log_weights <- colSums(log(either)) + (grid$sd == 0) * log(length(sds) - 1)
  weights <- drop(normalise_columns(as.matrix(log_weights)))
  slopes$outlier <- drop((1 - usual / either) %*% weights)
  slopes$ratio <- slopes$slope / (unit * sinh(sum(weights * grid$mean)))
  structure(slopes, spread = sum(weights[grid$sd > 0]))
}

# The SD of the log slopes, without what estimation adds.
log_slope_sd <- function(slopes) {
  slope <- pmax(slopes$slope, stats::median(slopes$slope) / 10)
  sqrt(max(stats::var(log(slope)) - stats::median(slopes$se / slope)^2, 0))
}
