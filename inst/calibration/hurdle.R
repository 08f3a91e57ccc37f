# The study of hurdle models. Their posteriors come from a Metropolis sampler,
# since Stan would take hours over so many data sets.
#
# Whether a score is above 0 follows a Rasch model, and how far above a partial
# credit model. The two abilities correlate 0.5.

hurdle_design <- function(clean, n_persons, ...) {
  new_design(c(clean = clean), n_persons, 8L, hurdle = TRUE, ...)
}

hurdle_designs <- list(
  hurdle_200 = hurdle_design(200L, 200L),
  hurdle_200_skewed = hurdle_design(200L, 200L, skewed = TRUE),
  hurdle_2000 = hurdle_design(100L, 2000L),
  hurdle_2000_skewed = hurdle_design(100L, 2000L, skewed = TRUE)
)

# Each part has its `scores`, and the `theta` and `thresholds` that made them.
hurdle_data <- function(design) {
  gate <- draw_persons(design)$theta
  severity <- 0.5 * gate + sqrt(0.75) * draw_persons(design)$theta
  parts <- Map(function(theta, steps) {
    items <- draw_items(design)
    items$location <- items$location / 2
    design$n_categories <- length(steps) + 1L
    list(
      scores = draw_scores(theta, items, design), theta = theta,
      thresholds = outer(items$location, steps, "+")
    )
  }, list(gate, severity), list(0, c(-1, 1)))
  parts[[2L]]$scores[parts[[1L]]$scores == 0] <- NA
  parts
}

# For each score, persons x items.
category_weights <- function(part) {
  odds <- exp(part$theta)
  Reduce(
    function(weight, k) weight * outer(odds, exp(-part$thresholds[, k])),
    seq_len(ncol(part$thresholds)), 1,
    accumulate = TRUE
  )
}

# Persons x items, and 0 for a missing score.
part_log_lik <- function(part) {
  up_to <- upper.tri(diag(ncol(part$thresholds)), diag = TRUE)
  passed <- cbind(0, part$thresholds %*% up_to)
  own <- passed[c(col(part$scores) + nrow(passed) * part$scores)]
  log_lik <- part$scores * part$theta - own -
    log(Reduce(`+`, category_weights(part)))
  replace(log_lik, is.na(log_lik), 0)
}

# One step for all abilities, whose prior has this `mean` and `sd`.
move_abilities <- function(part, mean, sd) {
  trial <- part
  trial$theta <- part$theta + stats::rnorm(length(part$theta), 0, 1.2)
  trial$log_lik <- part_log_lik(trial)
  gain <- rowSums(trial$log_lik - part$log_lik) +
    ((part$theta - mean)^2 - (trial$theta - mean)^2) / (2 * sd^2)
  moved <- log(stats::runif(length(gain))) < gain
  part$theta[moved] <- trial$theta[moved]
  part$log_lik[moved, ] <- trial$log_lik[moved, ]
  part
}

# One step for each item's thresholds, whose prior is flat.
move_thresholds <- function(part) {
  trial <- part
  trial$thresholds <- part$thresholds +
    stats::rnorm(length(part$thresholds), 0, 5 / sqrt(length(part$theta)))
  trial$log_lik <- part_log_lik(trial)
  gain <- colSums(trial$log_lik - part$log_lik)
  moved <- log(stats::runif(length(gain))) < gain
  part$thresholds[moved, ] <- trial$thresholds[moved, ]
  part$log_lik[, moved] <- trial$log_lik[, moved]
  part
}

sweep_parts <- function(parts) {
  theta <- vapply(parts, `[[`, parts[[1L]]$theta, "theta")
  scatter <- crossprod(theta) + diag(2L)
  precision <- stats::rWishart(1L, nrow(theta) + 3L, solve(scatter))[, , 1L]
  for (own in 1:2) {
    mean <- -precision[1L, 2L] / precision[own, own] * parts[[3L - own]]$theta
    parts[[own]] <- move_thresholds(
      move_abilities(parts[[own]], mean, 1 / sqrt(precision[own, own]))
    )
  }
  parts
}

# The probabilities of one draw: persons x items for each score in turn.
hurdle_probabilities <- function(parts) {
  p <- lapply(parts, function(part) {
    weights <- category_weights(part)
    lapply(weights, `/`, Reduce(`+`, weights))
  })
  c(p[[1L]][[1L]], c(p[[1L]][[2L]]) * unlist(p[[2L]]))
}

# The chain starts at the true values, and so needs little warm-up.
hurdle_draws <- function(parts, n_draws, warmup = 60L, thin = 3L) {
  for (own in 1:2) parts[[own]]$log_lik <- part_log_lik(parts[[own]])
  scores <- pmax(parts[[2L]]$scores + 1, 0, na.rm = TRUE)
  epred <- matrix(0, 4L * length(scores), n_draws)
  for (draw in seq_len(n_draws)) {
    for (sweep in seq_len(if (draw == 1L) warmup else thin)) {
      parts <- sweep_parts(parts)
    }
    epred[, draw] <- hurdle_probabilities(parts)
  }
  irt_draws(
    array(t(epred), c(n_draws, length(scores), 4L)),
    response = c(scores), person = c(row(scores)), item = c(col(scores)),
    lowest = 0L
  )
}

check_hurdle <- function(design, condition) {
  check <- check_alone(
    hurdle_draws(hurdle_data(design), design$iterations),
    odd_and_even(design$n_items),
    hurdle = TRUE, by = draw_persons(design)$covariate
  )
  parts <- Map(function(results, name) {
    tallies <- tally_units(results)
    tallies$check <- paste0(tallies$check, ", ", name, " part")
    tallies
  }, check$parts, names(check$parts))
  do.call(rbind, c(list(tally_clean(check)), unname(parts)))
}
