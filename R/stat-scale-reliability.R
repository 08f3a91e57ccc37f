# Reliability coefficients.

# Cronbach's alpha of a matrix of persons by items. With missing responses it
# rests on pairwise covariances, and is NA if some pair has none.
coefficient_alpha <- function(scores) {
  k <- ncol(scores)
  if (k < 2L) {
    return(NA_real_)
  }
  if (anyNA(scores)) {
    covariances <- pairwise_covariances(scores)
    own <- sum(diag(covariances))
    total <- sum(covariances)
  } else {
    own <- sum(vapply(seq_len(k), function(i) stats::var(scores[, i]), 1))
    total <- stats::var(rowSums(scores))
  }
  if (isTRUE(total > 0)) k / (k - 1) * (1 - own / total) else NA_real_
}

# As cov(use = "pairwise"), but by matrix products, which are much faster.
pairwise_covariances <- function(scores) {
  answered <- 1 - is.na(scores)
  scores <- replace(scores, is.na(scores), 0)
  n <- crossprod(answered)
  sums <- crossprod(scores, answered)
  covariances <- (crossprod(scores) - sums * t(sums) / n) / (n - 1)
  replace(covariances, n < 2, NA)
}

# From the persons' posterior means `theta` and SDs `se`.
posterior_reliability <- function(posterior) {
  spread <- stats::var(posterior$theta, na.rm = TRUE)
  spread / (spread + mean(posterior$se^2, na.rm = TRUE))
}

separation_index <- function(persons) {
  regular <- persons[which(!persons$extreme & !is.na(persons$theta)), ]
  spread <- stats::var(regular$theta)
  if (isTRUE(spread > 0)) 1 - mean(regular$se^2) / spread else NA_real_
}

# The WL estimates of a new_pattern_source()'s persons.
measured_persons <- function(patterns) {
  abilities <- patterns$visit(seq_along(patterns$persons), estimate_abilities)
  tibble::tibble(
    person = patterns$persons, theta = abilities$theta, se = abilities$se,
    extreme = patterns$totals$extreme
  )
}

# For those `persons`, of whom all of one `kind` have the same posterior. Where
# the model has no population, it is the normal one that suits them best.
marginal_reliability <- function(patterns, persons,
                                 kind = seq_len(nrow(persons))) {
  measured <- which(!is.na(persons$theta))
  first <- measured[!duplicated(kind[measured])]
  kind <- match(kind[measured], kind[first])
  model <- patterns$model
  if (model$population$shape == "none") {
    nodes <- nodes_around(persons[first, ])
    log_lik <- t(as.matrix(patterns$visit(first, function(scores, items) {
      t(cpp_log_likelihood_at(nodes, scores, items, FALSE))
    })))
    model$population <- estimate_population(
      normal_population(mean(persons$theta[measured]), 1, nodes),
      normalise_columns(log_lik), tabulate(kind)
    )
    # All the items of ratings together would ask for needlessly many nodes.
    if (patterns$in_blocks) {
      weights <- posterior_weights(model$population, log_lik)
      theta <- colSums(weights * nodes)
      se <- sqrt(pmax(colSums(weights * nodes^2) - theta^2, 0))
      return(posterior_reliability(list(theta = theta[kind], se = se[kind])))
    }
  }
  posterior <- patterns$visit(first, function(scores, items) {
    estimate_abilities(scores, items, model_rule(model, "EAP"))
  })
  posterior_reliability(lapply(posterior, `[`, kind))
}

nodes_around <- function(persons) {
  reach <- max(4, 2 * stats::IQR(persons$theta))
  range <- range(persons$theta) + c(-reach, reach)
  precision <- 1 / min(persons$se)^2
  ability_grid(range, count_nodes(range, precision, 2 / 3, c(81, 301)))
}

fit_reliability <- function(fit, patterns, persons) {
  if (!total_suffices(patterns$model$items)) {
    return(marginal_reliability(patterns, persons))
  }
  kind <- cpp_group_by_items_and_total(fit$responses$scores)
  marginal_reliability(patterns, persons, kind)
}
