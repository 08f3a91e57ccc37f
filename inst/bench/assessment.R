# A brmsfit of any size for a Rasch model with booklets. No sampler could make
# one here, so its draws are the true parameters plus noise.
library(testthat)
source("tests/testthat/helper-fits.R")

assessment_fit <- function(n_persons, n_items, booklet, n_draws) {
  set.seed(1)
  ability <- stats::rnorm(n_persons)
  easiness <- stats::rnorm(n_items)
  first <- seq_len(n_persons) * (booklet %/% 2L)
  data <- data.frame(
    id = rep(seq_len(n_persons), each = booklet),
    item = c(outer(seq_len(booklet), first, "+")) %% n_items + 1L
  )
  logits <- ability[data$id] + easiness[data$item]
  data$y <- stats::rbinom(nrow(data), 1L, stats::plogis(logits))
  fit <- fake_fit(
    y ~ 1 + (1 | id) + (1 | item), data, brms::bernoulli(), n_draws,
    sd = 2 / sqrt(nrow(data) / n_items)
  )
  effects <- grep("^r_", names(fit$fit@sim$samples[[1L]]))
  fit$fit@sim$samples <- lapply(fit$fit@sim$samples, function(chain) {
    replace(chain, effects, Map(`+`, chain[effects], c(ability, easiness)))
  })
  fit
}
