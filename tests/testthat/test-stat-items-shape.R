oracle_gamma <- function(x, y) {
  signs <- sign(outer(x, x, "-")) * sign(outer(y, y, "-"))
  sum(signs) / sum(abs(signs))
}

test_that("gamma counts the concordant and discordant pairs of persons", {
  withr::local_seed(1)
  scores <- wide_data(150)
  oracle <- apply(scores, 2L, function(x) oracle_gamma(x, rowSums(scores) - x))
  fit <- fit_irt(scores)
  expect_close(item_fit(fit, iterations = 9)$gamma, oracle, 1e-12)
  expect_close(item_fit(fit_as_draws(fit, 3), "theta")$gamma, oracle, 1e-12)
  expect_close(item_fit(scores, NULL, 9, model = "grm")$gamma, oracle, 1e-12)
})

test_that("with missing responses the rest score is a share of its maximum", {
  scores <- wide_data(150, rep(2, 5), missing = 0.15)
  oracle <- vapply(1:5, function(i) {
    rest <- floor(4 * rowMeans(scores[, -i], TRUE) + 0.5 + 1e-9)
    known <- !is.na(rest + scores[, i])
    oracle_gamma(scores[known, i], rest[known])
  }, 1)
  expect_close(item_fit(scores, iterations = 9)$gamma, oracle, 1e-12)
})

test_that("gamma_rep is the gamma of the replicates", {
  yrep <- withr::with_seed(1, matrix(sample(2L, 6 * 120, TRUE), 6))
  oracle <- apply(yrep, 1L, function(y) {
    wide <- matrix(y, 30)
    apply(wide, 2L, function(x) oracle_gamma(x, rowSums(wide) - x))
  })
  items <- item_fit(random_arrays(yrep = yrep), "theta")
  expect_close(items$gamma_rep, rowMeans(oracle), 1e-12)
})

test_that("rmsd is the distance between the curves, as a share of the range", {
  withr::local_seed(2)
  fit <- fit_irt(wide_data(300, missing = 0.1))
  curves <- item_curves(fit, iterations = 9)
  squares <- with(curves, rowsum(n * (observed - expected)^2, item))
  rmsd <- sqrt(c(squares / rowsum(curves$n, curves$item))) / c(1, 2, 3, 1, 2)
  expect_close(item_fit(fit, iterations = 9)$rmsd, rmsd, 1e-10)
})

test_that("the shape's sums weight enumerated residuals by the total's rank", {
  fit <- fit_irt(wide_data(150))
  moments <- enumerated_moments(fit_as_arrays(fit))[[1L]]
  inner <- !is.na(moments$mean[, 1L])
  rank <- (2 * rank(rowSums(moments$score[inner, ])) - 1) / sum(inner) - 1
  source <- fit_source(fit, 2L)
  run <- run_statistics(
    source, list(shape = shape_spec(source)), "conditional", execution()
  )
  residuals <- (moments$score - moments$mean)[inner, ]
  expect_close(
    c(run$outputs$shape$sum), c(crossprod(outer(rank, 0:4, `^`), residuals)),
    1e-8
  )
})

test_that("a floor shows in the shape where the slope is fitted", {
  withr::local_seed(3)
  theta <- rnorm(2500)
  scores <- full_test(theta, seq(-1, 1, length.out = 12), slopes = c(1, 1.8))
  scores[, 4] <- rbinom(2500, 1, 0.3 + 0.7 * plogis(3 * (theta - 0.8)))
  items <- item_fit(omit(scores, 0.02), iterations = 59, model = "2pl")
  expect_identical(items$item[items$p_shape <= 0.05], "q4")
  expect_identical(which.max(items$rmsd), 4L)
  expect_match(printed(items), "Curves with p_shape <= 0.05: q4")
  draws <- fit_as_draws(fit_irt(scores), 100)
  expect_lte(item_fit(draws)$p_shape[4], 0.05)
})

test_that("sums that a refit took out do not hide the higher degrees", {
  withr::local_seed(4)
  sums <- matrix(rnorm(1000), 200)
  sums[1L, 4L] <- 5
  sums[, 2L] <- 0.1 * sums[, 4L]
  outputs <- list(sum = sums[1L, , drop = FALSE], sum_rep = sums[-1L, ])
  tested <- sums[, 3:5]
  distance <- mahalanobis(tested, colMeans(tested), cov(tested) * 199 / 200)
  expect_close(c(shape_scores(outputs, 0:1)), qnorm(pchisq(distance, 3)), 1e-6)
})

test_that("the corrected RMSD of a fitting item is small in a small sample", {
  items <- do.call(rbind, lapply(1:5, function(seed) {
    item_fit(planted(200, 10, 2, seed = seed), iterations = 20)
  }))
  expect_gt(mean(items$rmsd > 0.05), 0.5)
  expect_lt(mean(items$rmsd_corrected > 0.05), 0.2)
  flat <- planted(20000, 6, 2, slopes = c(0.3, rep(1, 5)))
  large <- item_fit(flat, iterations = 20)
  expect_close(large$rmsd_corrected[1L], large$rmsd[1L], 0.002)
})
