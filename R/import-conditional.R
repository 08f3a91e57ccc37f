# Conditional fits by the eRm package.

read_erm <- function(fit) {
  check_installed("eRm", "to read its fit")
  if (!inherits(fit, "Rm")) {
    refuse_fit(
      "eRm", "is a linear model ({fit$model}), whose parameters are tied",
      "Use {.fn RM}, {.fn PCM} or {.fn RSM}, or fit this model with brms."
    )
  }
  # eRm names the rows if the user did not.
  numbered <- identical(rownames(fit$X), paste0("P", seq_len(nrow(fit$X))))
  if (numbered) rownames(fit$X) <- NULL
  responses <- foreign_responses(fit$X)
  item <- rep(seq_along(responses$max_score), responses$max_score)
  items <- item_set(bind_intercepts(Map(c, 0, split(fit$betapar, item))))
  # Its probabilities come only with abilities, which take long to estimate.
  # The items' information is the variance of their scores.
  verify_reading(
    "eRm", t(sapply(probe_abilities, function(theta) {
      cpp_score_moments(items, theta)[, 2L]
    })),
    sapply(eRm::item_info(fit, probe_abilities), `[[`, "i.info")
  )
  new_reading("eRm", responses, items, "CML", fit$npar, fit$loglik)
}

# ------------------------------------------------------------------------------
# Conditional fits by the psychotools package.

read_psychotools <- function(fit) {
  check_installed("psychotools", "to read its fit")
  if (!inherits(fit, c("raschmodel", "pcmodel", "rsmodel"))) {
    refuse_fit(
      "psychotools", "is a marginal one, which mirt made for it",
      "Check that fit: {.code fit$mirt}."
    )
  }
  check_unweighted("psychotools", fit$weights)
  items <- item_set(centred_weights(-psychotools_sums(fit)))
  if (predicts_as_fitted(fit, items)) {
    verify_reading(
      "psychotools", probabilities_side_by_side(items),
      stats::predict(fit, newdata = probe_abilities)
    )
  }
  new_reading(
    "psychotools", foreign_responses(fit$data), items, "CML", fit$df, fit$loglik
  )
}

# predict() departs from the fit where a category is unused, or a constant item
# was left out. Then only the log-likelihood can vouch for the reading.
predicts_as_fitted <- function(fit, items) {
  length(fit$items) == ncol(fit$data) &&
    all(rowSums(possible_scores(items)) > score_range(items)$highest)
}

# Items by scores: the sums of thresholds, the first of which is fixed at 0.
psychotools_sums <- function(fit) {
  values <- c(0, unname(fit$coefficients))
  n_items <- ncol(fit$data)
  if (inherits(fit, "raschmodel")) {
    return(cbind(0, values, deparse.level = 0L))
  }
  if (inherits(fit, "rsmodel")) {
    steps <- c(0, 0, values[-seq_len(n_items)])
    locations <- values[seq_len(n_items)]
    return(outer(locations, seq_along(steps) - 1L) + rep(steps, each = n_items))
  }
  scores <- unlist(fit$categories)
  sums <- cbind(0, matrix(Inf, n_items, max(scores)))
  sums[cbind(rep(seq_len(n_items), lengths(fit$categories)), scores + 1L)] <-
    values
  sums
}

# So that the thresholds average 0, as they do in its predictions.
centred_weights <- function(weights) {
  highest <- score_range(item_set(weights))$highest
  shift <- sum(weights[cbind(seq_along(highest), highest + 1L)]) / sum(highest)
  weights - shift * (col(weights) - 1L)
}
