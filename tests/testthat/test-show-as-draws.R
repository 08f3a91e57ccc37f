test_that("results by draw keep their draws, chains and values", {
  skip_if_not_installed("posterior")
  fit <- pcm_fit(n_draws = 12, chains = 3)
  q3 <- q3_statistic(fit, summary = FALSE)
  draws <- posterior::as_draws_df(q3)
  expect_identical(posterior::ndraws(draws), 12L)
  expect_identical(draws$.chain, rep(1:3, each = 4))
  expect_identical(draws$`q3_rep[I2,I4]`, q3$q3_rep[q3$item_pair == "I2 : I4"])
  expect_identical(dim(posterior::as_draws_array(q3)), c(4L, 3L, 12L))
  expect_identical(dim(posterior::as_draws_matrix(q3[12:1, ])), c(12L, 2L))
  expect_identical(dim(posterior::as_draws_rvars(q3)$q3), c(3L, 3L))

  results <- list(
    "infit[I1]" = item_fit(fit, summary = FALSE),
    "lz_rep[30]" = person_fit(fit, summary = FALSE),
    "crit_diff[I3]" = fit_statistic(fit, function(y, p) log(p), item),
    "residual[1,2]" = subscore_residuals(fit, list(1:2, 3:4), summary = FALSE)
  )
  for (name in names(results)) {
    draws <- posterior::as_draws(results[[name]])
    expect_identical(posterior::nchains(draws), 3L)
    expect_length(draws[[name]], 12L)
  }
})

test_that("what is no set of chains is said", {
  skip_if_not_installed("posterior")
  fit <- pcm_fit()
  some <- q3_statistic(fit, draw_ids = c(1:3, 6), summary = FALSE)
  expect_message(draws <- posterior::as_draws_df(some), "joined into one")
  expect_identical(draws$.chain, rep(1L, 4))
  expect_error(posterior::as_draws_df(rbind(some, some)), "twice")
  expect_error(posterior::as_draws_df(q3_statistic(fit)), "summary = FALSE")
})
