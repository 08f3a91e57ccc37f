# brms fits whose draws are made up, which takes no Stan and allows any size.
library(testthat)
source("tests/testthat/helper-fits.R")

# A Rasch model with booklets, whose draws are the true parameters plus noise.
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

two_parameter_fit <- function(data, n_draws) {
  formula <- brms::bf(
    y ~ exp(loga) * theta + easiness,
    theta ~ 0 + (1 | id), easiness ~ 0 + item, loga ~ 0 + item,
    nl = TRUE
  )
  priors <- c(
    brms::set_prior("normal(0, 2)", nlpar = "easiness"),
    brms::set_prior("normal(0, 0.5)", nlpar = "loga")
  )
  fake_fit(formula, data, brms::bernoulli(), n_draws, prior = priors)
}
