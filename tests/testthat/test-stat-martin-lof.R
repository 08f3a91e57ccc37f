test_that("the verbal aggression data give the published statistic", {
  skip_if_not_installed("psychotools")
  data("VerbalAggression", package = "psychotools", envir = environment())
  scores <- VerbalAggression$resp2
  withr::local_seed(1)
  test <- martin_lof_test(scores, grepl("Want", colnames(scores)), 19)
  expect_named(
    test, c("statistic", "df", "p_asymptotic", "p", "iterations", "n")
  )
  expect_close(test$statistic, 271.4116, 1e-3)
  expect_identical(c(test$df, test$p, test$n), c(143, 1 / 20, 316))
  expect_equal(test$p_asymptotic, 1 - pchisq(test$statistic, 143))
})

# From the formula, with psychotools's fits.
peer_statistic <- function(scores, subscales) {
  log_lik <- function(items) {
    own <- scores[rowSums(!is.na(scores[, items])) > 1L, items]
    c(logLik(psychotools::pcmodel(own, reltol = 1e-14, hessian = FALSE)))
  }
  sums <- function(items) rowSums(scores[, items], na.rm = TRUE)
  group <- paste(apply(is.na(scores), 1L, toString), sums(TRUE))
  cell <- do.call(paste, c(list(group), lapply(subscales, sums)))
  saturated <- sum(log(table(cell)[cell] / table(group)[group]))
  2 * (saturated + sum(sapply(subscales, log_lik)) - log_lik(TRUE))
}

test_that("polytomous, incomplete and three-part data match the formula", {
  skip_if_not_installed("psychotools")
  scores <- wide_data(300, c(2, 1, 2, 2, 1, 2), missing = 0.1)
  for (subscales in list(list(1:3, 4:6), list(1:2, 3:4, 5:6))) {
    used <- martin_lof_test(scores, subscales, 1, missing = "use")
    expect_close(used$statistic, peer_statistic(scores, subscales), 1e-5)
    expect_identical(c(used$df, used$p_asymptotic), c(NA_real_, NA_real_))
    expect_message(complete <- martin_lof_test(scores, subscales, 1), "Left")
    expected <- peer_statistic(stats::na.omit(scores), subscales)
    expect_close(complete$statistic, expected, 1e-5)
  }
  expect_identical(complete$df, 4 * 5 * 4 - 10 - 3)
})

test_that("a replicate with an empty category is fitted", {
  scores <- wide_data(60, rep(1, 6))
  scores[which(rowSums(scores) == 3)[1L], 1L] <- 2L
  model <- martin_lof_model(fit_source(fit_irt(scores), 1L), list(1:3, 4:6))
  withr::local_seed(1)
  settings <- engine_settings(TRUE, execution())
  replicates <- draw_given_totals(
    model$scales[[1L]], 1:50, model$layout, settings
  )
  replicates <- matrix(readBin(replicates, 0L, 1e5, size = 2L), 50L)
  statistics <- martin_lof_replicates(model, 1:50, settings, execution())
  expect_false(anyNA(statistics))
  empty <- which(apply(replicates, 1L, max) == 1)
  expect_gt(length(empty), 5)
  binary <- matrix(replicates[empty[1L], ], 60, byrow = TRUE)
  refitted <- martin_lof_test(binary, list(1:3, 4:6), 1)
  expect_close(statistics[empty[1L]], refitted$statistic, 1e-6)
})

test_that("p rejects 5% of clean data sets", {
  skip_on_cran()
  withr::local_seed(1)
  p <- vapply(1:200, function(seed) {
    scores <- wide_data(100, c(1, 2, 1, 2, 1, 1), 0.1 * (seed %% 2), seed)
    martin_lof_test(scores, list(1:3, 4:6), 39, missing = "use")$p
  }, 1)
  expect_gt(binom.test(sum(p <= 0.05), 200, 0.05)$p.value, 0.01)
  expect_close(mean(p), 0.5125, 0.06)
})

test_that("for draws it tests the whole table", {
  draws <- random_arrays()
  subscales <- list(1:2, 3:4)
  cells <- subscore_residuals(draws, subscales)
  oracle <- oracle_cells(draws, subscales, cells)
  terms <- oracle$observed * log(oracle$observed / oracle$expected)
  deviance <- 2 * rowSums(terms, na.rm = TRUE)
  test <- martin_lof_test(draws, subscales)
  expect_close(test$statistic, mean(deviance), 1e-9)
  replicates <- attr(test, "info")$replicates
  expect_identical(test$p, (sum(replicates >= deviance - 1e-9) + 1) / 7)
  expect_identical(martin_lof_test(draws, subscales, 4)$iterations, 4L)
  expect_s3_class(ggplot2::ggplot_build(plot(test))$plot, "ggplot")
})
