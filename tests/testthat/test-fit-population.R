test_that("a normal population's weights are the normal density", {
  nodes <- ability_grid(c(-9, 9), 91)
  population <- normal_population(c(-1, 0.5), c(0.8, 1.4), nodes)
  expect_close(
    exp(population$log_weights),
    0.2 * cbind(dnorm(nodes, -1, 0.8), dnorm(nodes, 0.5, 1.4)), 1e-8
  )
  expect_error(new_population("normal", nodes = nodes), "log_weights")
})

test_that("one population is estimated as normal errors say it should be", {
  withr::local_seed(1)
  observed <- rnorm(2000, 0.4, 1.3) + rnorm(2000)
  nodes <- ability_grid(c(-10, 10), 101)
  likelihood <- dnorm(outer(nodes, observed, "-"))
  variance <- mean((observed - mean(observed))^2) - 1
  normal <- estimate_population(
    normal_population(nodes = nodes), likelihood, rep(1, 2000)
  )
  expect_close(c(normal$mean, normal$sd^2), c(mean(observed), variance), 1e-4)
  free <- estimate_population(free_population(nodes), likelihood, 200L)
  expect_close(c(free$mean, free$sd^2), c(mean(observed), variance), 0.02)
})

test_that("the core integrates over the nodes and weights that it is given", {
  scores <- wide_data(100, missing = 0.1)
  fit <- fit_irt(scores, "gpcm")
  nodes <- c(-2, -0.5, 0.3, 1.7)
  weights <- c(0.1, 0.5, 0.3, 0.1)
  options <- search_options("gpcm", free_population(nodes, weights))
  options$most_iterations <- 0L
  test <- oracle_test(coef(fit), "gpcm")
  oracle <- apply(scores, 1L, function(x) {
    at_nodes <- vapply(nodes, function(at) oracle_log_lik(x, test, at), 1)
    log(sum(weights * exp(at_nodes)))
  })
  found <- cpp_fit_marginal(fit$responses$scores, fit$items, options)
  expect_equal(found$log_lik, sum(oracle))
})
