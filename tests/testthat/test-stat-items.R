incomplete <- long_data()
incomplete$y[c(2, 40, 41, 100)] <- NA

test_that("infit and outfit match the oracle by both methods", {
  draws <- random_arrays(incomplete)
  for (method in c("theta", "conditional")) {
    oracle <- oracle_mean_squares(draws, method, draws$rows$item)
    long <- item_fit(draws, method, summary = FALSE)
    expect_close(long$infit, oracle$infit, 1e-10)
    expect_close(long$outfit, oracle$outfit, 1e-10)
    items <- item_fit(draws, method)
    expect_close(items$infit, colMeans(oracle$infit), 1e-10)
    counted <- !is.na(oracle_squares(draws, method)$squares[1L, ])
    expect_identical(items$n, tabulate(draws$rows$item[counted]))
  }
  expect_named(items, c(
    "item", "n", "infit", "infit_rep", "outfit", "outfit_rep", "ppp", "p_adj",
    "gamma", "gamma_rep", "rmsd", "p_shape", "rmsd_corrected", "mean",
    "mean_rep", "p_level"
  ))
})

test_that("infit_statistic() uses a given yrep, and infit_post() sums it up", {
  yrep <- withr::with_seed(1, matrix(sample(2L, 20 * 120, TRUE), 20))
  draws <- random_arrays(n_draws = 20, yrep = yrep)
  long <- infit_statistic(draws, outfit = TRUE)
  expect_named(long, c("item", "draw", mean_squares))
  expect_named(infit_statistic(draws), c("item", "draw", "infit", "infit_rep"))
  observed <- oracle_mean_squares(draws, "theta", draws$rows$item)$infit
  oracle <- oracle_mean_squares(draws, "theta", draws$rows$item, yrep - 1)
  expect_close(long$infit_rep, oracle$infit, 1e-10)
  expect_close(long$outfit_rep, oracle$outfit, 1e-10)

  post <- infit_post(infit_statistic(draws))
  expect_close(post$summary$infit_ppp, colMeans(observed > oracle$infit), 1e-12)
  p_adj <- oracle_max_t(colMeans(observed), oracle$infit, abs)
  expect_close(post$summary$infit_p_adj, p_adj, 1e-12)
  expect_close(item_fit(draws, "theta")$p_adj, p_adj, 1e-12)
  expect_named(post$hdi, c("item", "underfit", "overfit"))
  expect_equal(infit_post(long[long$item == "I2", ])$summary, post$summary[2, ])
  expect_length(unique(ggplot2::layer_data(post$plot, 2L)$y), 4L)
})

test_that("wide data match enumeration, and misfit shows on both sides", {
  withr::local_seed(1)
  ability <- rnorm(400, sd = 1.5)
  scores <- wide_data(400, rep(1, 7), ability = ability, seed = 2)
  scores[, 2] <- rbinom(400, 1, 0.5)
  scores[, 5] <- as.integer(ability > 0)
  items <- item_fit(scores, iterations = 99)
  draws <- fit_as_arrays(fit_irt(scores))
  oracle <- oracle_mean_squares(draws, "conditional", draws$rows$item)
  expect_close(items$infit, oracle$infit, 1e-10)
  expect_identical(items$ppp[c(2, 5)], c(1, 0))
  expect_identical(items$p_adj[c(2, 5)], c(0.01, 0.01))
  expect_output(print(items), "p_adj <= 0.05: I2, I5")
  bars <- ggplot2::layer_data(plot(items[c(5, 2), ]), 2L)
  expect_true(all(bars$xmin < 1 & bars$xmax > 1))
})
