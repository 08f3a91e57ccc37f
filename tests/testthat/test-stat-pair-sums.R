test_that("digested pairs equal those from all replicates' Q3", {
  withr::local_options(irtcheck.chunk_size = 16L)
  source <- fit_source(fit_irt(planted(200, 6, missing = 0.1)), 40L)
  run <- function(statistic) {
    withr::with_seed(1, run_statistics(
      source, list(pairs = statistic), "conditional", execution()
    ))
  }
  whole <- run(q3_spec)
  q3 <- whole$outputs$pairs
  moments <- pair_moments(
    run(pair_moments_spec)$outputs$pairs, whole$specs$pairs
  )
  expect_equal(moments$observed, c(q3$q3))
  expect_equal(moments$mean, colMeans(q3$q3_rep))
  expect_equal(mean(moments$sd / apply(q3$q3_rep, 2L, sd)), 1, tolerance = 0.05)

  z <- scale(q3$q3_rep, moments$mean, moments$sd)
  extremes <- run(pair_extremes_spec(moments, 1L))$outputs$pairs$extremes_rep
  expect_equal(extremes[, 1L], apply(z, 1L, max))
  expect_equal(extremes[, 2L], apply(z, 1L, function(row) {
    eigen(pair_matrix(row, moments$pairs, 6L) + diag(6))$values[1L]
  }))

  items <- cbind(moments$pairs$first, moments$pairs$second) + 1L
  design <- outer(items[, 1L], 1:6, "==") + outer(items[, 2L], 1:6, "==")
  square <- pair_matrix(q3$q3, moments$pairs, 6L)
  expect_equal(
    centre_pairs(square, diag(6) == 0)[items],
    lm.fit(design, c(q3$q3))$residuals
  )
})
