# Where each person's ability may lie under a marginal fit.

# The `nodes` of the standardised() model, their `weights` for each kind of
# person, and each person's `kind`, which is a column of those. With `of_total`,
# nothing is known of a person but their total and the items that they answered.
# A `covariate` (see covariate_design()) gives each of its groups a population
# of its own.
ability_posterior <- function(fit, of_total, covariate = NULL) {
  scores <- fit$responses$scores
  model <- standardised(fit$irt_model)
  population <- model$population
  nodes <- population$nodes
  alike <- seq_len(nrow(scores))
  if (of_total) alike <- cpp_group_by_items_and_total(scores)
  log_lik <- cpp_log_likelihood_at(
    nodes, scores[!duplicated(alike), , drop = FALSE], model$items, of_total
  )
  if (is.null(covariate)) {
    weights <- posterior_weights(population, log_lik)
    return(list(nodes = nodes, weights = weights, kind = alike))
  }
  group <- replace(covariate$group, is.na(covariate$group), 1L)
  kind <- combine_codes(list(alike, group))
  first <- !duplicated(kind)
  log_lik <- log_lik[, alike[first], drop = FALSE]
  each <- rep(1, nrow(covariate$design))
  population <- estimate_population(
    normal_population(0 * each, each, nodes), normalise_columns(log_lik),
    tabulate(kind[rowSums(!is.na(scores)) > 0L], sum(first)), group[first],
    covariate$design
  )
  weights <- posterior_weights(population, log_lik, group[first])
  list(nodes = nodes, weights = weights, kind = kind)
}

# The p-value of a score test of normal abilities, against skewness and
# kurtosis. Those are the posterior means of the third and fourth Hermite
# polynomials, apart from the first two, which the fit has absorbed.
normality_p <- function(posterior, answered) {
  x <- posterior$nodes
  polynomials <- cbind(x, x^2 - 1, x^3 - 3 * x, x^4 - 6 * x^2 + 3)
  root_n <- sqrt(tabulate(posterior$kind[answered], ncol(posterior$weights)))
  scores <- root_n * crossprod(posterior$weights, polynomials)
  if (nrow(scores) <= 4L) {
    return(1)
  }
  explained <- function(k) sum(qr.fitted(qr(scores[, 1:k]), root_n)^2)
  stats::pchisq(explained(4L) - explained(2L), 2L, lower.tail = FALSE)
}

# For the checks of a fit whose items rest on normal abilities.
normality_caution <- function(fit, posterior) {
  answered <- rowSums(!is.na(fit$responses$scores)) > 0L
  if (normality_p(posterior, answered) < 0.001) {
    paste(
      "This model assumes normally distributed abilities, and these do not",
      "look so. That alone can raise false alarms: go by the size of what is",
      "found."
    )
  }
}

posterior_means <- function(posterior) {
  colSums(posterior$weights * posterior$nodes)
}

# For each kind of person, `n` abilities that can stand in for the posterior:
# its quantiles, moved and stretched to have its very mean and variance.
posterior_quantiles <- function(posterior, n) {
  nodes <- posterior$nodes
  apply(posterior$weights, 2L, function(weights) {
    mean <- sum(weights * nodes)
    at <- findInterval((seq_len(n) - 0.5) / n, cumsum(weights)) + 1L
    centred <- nodes[at] - mean(nodes[at])
    stretch <- sum(weights * (nodes - mean)^2) / max(mean(centred^2), 1e-12)
    mean + centred * sqrt(stretch)
  })
}

# What draw_abilities() needs, which is plain data and can go to a worker.
ability_sampler <- function(posterior) {
  list(
    nodes = posterior$nodes, kind = posterior$kind - 1L, seed = draw_seed(),
    running_sums = apply(posterior$weights, 2L, cumsum)
  )
}

# Draws x persons.
draw_abilities <- function(sampler, ids) {
  cpp_draw_abilities(
    sampler$nodes, sampler$running_sums, sampler$kind, ids, sampler$seed
  )
}
