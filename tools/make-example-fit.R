# Makes the fit behind irt_example_fit(). Run it from the package root, with
# irtcheck installed and the oldest brms that it supports.
source("tools/stan-setup.R")

set.seed(4)
responses <- irtcheck::simulate_responses(
  200, 8,
  n_categories = 4, locations = seq(-1, 1, length.out = 8),
  dependent_items = c(2, 5), misfitting_items = 7, careless_persons = 1:3,
  format = "long"
)
fit <- brms::brm(
  response | thres(gr = item) ~ 1 + (1 | id),
  data = responses, family = brms::acat(),
  chains = 2, warmup = 400, iter = 1000, thin = 3, save_warmup = FALSE,
  seed = 1, refresh = 0
)

# Three decimals are far finer than the posterior, and compress well.
fit$fit@sim$samples <- lapply(fit$fit@sim$samples, function(chain) {
  chain[] <- lapply(chain, round, 3L)
  chain
})
save_small_fit(fit, "inst/extdata/example-fit.rds")
