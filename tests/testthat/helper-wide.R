# Wide data from the partial credit model, with scores from 0.
wide_data <- function(n_persons = 200, tops = c(1, 2, 3, 1, 2), missing = 0,
                      seed = 1, ability = rnorm(n_persons),
                      difficulty = seq(-0.8, 0.8, length.out = length(tops))) {
  withr::local_seed(seed)
  scores <- mapply(function(top, b) {
    rbinom(n_persons, top, plogis(ability - b))
  }, tops, difficulty)
  scores[runif(length(scores)) < missing] <- NA
  `colnames<-`(scores, paste0("I", seq_along(tops)))
}

# A Rasch fit as one draw of arrays, for the oracles.
fit_as_arrays <- function(fit) {
  scores <- fit$responses$scores
  weights <- exp(fit$log_weights)
  p <- (weights / rowSums(weights))[c(col(scores)), ]
  made_up_draws(
    array(p, c(1L, dim(p))), NULL, c(scores), c(row(scores)), c(col(scores)),
    lowest = 0
  )
}

# The conditional log-likelihood at a fit's estimates, by enumeration.
oracle_conditional_log_lik <- function(fit) {
  draws <- fit_as_arrays(fit)
  total <- 0
  for_each_enumeration(draws, function(draw, rows, all) {
    own <- colSums(t(all$patterns) != draws$rows$score[rows]) == 0L
    total <<- total + log(all$p[own])
  })
  total
}
