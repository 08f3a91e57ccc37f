# Posterior draws without Stan, for the tests and the calibration study.

# The partial credit model whose thresholds, item after item, are `design` times
# its coefficients. By default each is free. The coefficients' posterior is
# taken as normal, and the abilities' is exact given them. Columns of `scores`
# with the same `item` are repeats.
rasch_posterior <- function(scores, design = NULL, n_draws = 200,
                            item = colnames(scores)) {
  scores <- as.matrix(scores)
  top <- max(scores)
  design <- design %||% diag(ncol(scores) * top)
  nodes <- seq(-4.5, 4.5, length.out = 61)
  total <- rowSums(scores)
  totals <- sort(unique(total))
  passed <- c(t(sapply(seq_len(top), function(k) colSums(scores >= k))))
  # Totals x nodes, up to the thresholds' own factor.
  log_joint <- function(x) {
    theta <- exp(x[1L]) * nodes
    steps <- matrix(design %*% x[-1L], top)
    sums <- Reduce(`+`, lapply(seq_len(top), function(k) {
      exp(outer(k * theta, colSums(steps[seq_len(k), , drop = FALSE]), "-"))
    }), 1)
    t(outer(theta, totals) - rowSums(log(sums)) - nodes^2 / 2)
  }
  row_maxima <- function(x) x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
  counts <- c(table(total))
  cost <- function(x) {
    joint <- log_joint(x)
    each <- row_maxima(joint) + log(rowSums(exp(joint - row_maxima(joint))))
    sum(passed * design %*% x[-1L]) - sum(counts * each) + sum(x^2) / 50
  }
  mode <- stats::optim(
    numeric(ncol(design) + 1L), cost,
    method = "BFGS", hessian = TRUE,
    control = list(fnscale = nrow(scores) / 5, maxit = 500)
  )
  noise <- matrix(stats::rnorm(n_draws * length(mode$par)), ncol = n_draws)
  draws <- mode$par + backsolve(chol(mode$hessian), noise)
  theta <- apply(draws, 2L, function(x) {
    joint <- log_joint(x)
    below <- t(apply(exp(joint - row_maxima(joint)), 1L, cumsum))
    below <- (below / below[, length(nodes)])[match(total, totals), ]
    exp(x[1L]) * nodes[1L + rowSums(below < stats::runif(length(total)))]
  })
  steps <- array(design %*% draws[-1L, ], c(top, ncol(scores), n_draws))
  first <- !duplicated(item)
  irt_draws(
    theta = t(theta), difficulty = aperm(steps)[, first, , drop = FALSE],
    family = "acat", response = c(scores), person = c(row(scores)),
    item = factor(item, item[first])[col(scores)]
  )
}

# Albert and Chib's Gibbs sampler for binary responses: a probit model with a
# level for each item, a general trait, and a person effect for each of the
# `sets`.
testlet_posterior <- function(scores, sets, n_draws = 200, warmup = 200) {
  scores <- as.matrix(scores)
  n <- nrow(scores)
  loads <- cbind(1, vapply(sets, function(set) {
    seq_len(ncol(scores)) %in% set
  }, logical(ncol(scores))))
  sd <- rep(0.7, ncol(loads))
  mean <- 0 * scores
  level <- numeric(ncol(scores))
  sign <- 2 * scores - 1
  kept <- list()
  for (step in seq_len(warmup + 2L * n_draws)) {
    tail <- stats::runif(length(mean)) * stats::pnorm(sign * mean)
    latent <- mean - sign * stats::qnorm(tail)
    covariance <- solve(crossprod(loads) + diag(sd^-2, length(sd)))
    effects <- t(t(latent) - level) %*% loads %*% covariance +
      matrix(stats::rnorm(n * length(sd)), n) %*% chol(covariance)
    sd <- sqrt((colSums(effects^2) + 0.2) / stats::rchisq(length(sd), n + 1))
    shared <- tcrossprod(effects, loads)
    level <- stats::rnorm(length(level), colMeans(latent - shared), n^-0.5)
    mean <- t(t(shared) + level)
    if (step > warmup && step %% 2L == 0L) kept <- c(kept, list(c(mean)))
  }
  irt_draws(
    stats::pnorm(do.call(rbind, kept)), NULL, c(scores), c(row(scores)),
    factor(colnames(scores), colnames(scores))[col(scores)]
  )
}
