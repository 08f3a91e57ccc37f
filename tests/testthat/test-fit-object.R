test_that("every fit has the same fields", {
  fits <- list(
    fit_irt(wide_data()), fit_irt(wide_data(), estimator = "MML"),
    fit_irt(wide_data(), "grm"), silently(as_irt_fit(marginal_fits()$tam_2pl))
  )
  expect_length(unique(lapply(fits, names)), 1L)
})

test_that("a refit keeps the estimator where it can, and fits nothing twice", {
  scores <- wide_data(200, rep(2, 5))
  fit <- fit_irt(scores)
  expect_identical(refit(fit), fit)
  shared <- refit(fit, family = "rsm")
  expect_equal(logLik(shared), logLik(fit_irt(scores, "rsm")))
  expect_identical(refit(fit, family = "gpcm")$estimator, "MML")
  fewer <- refit(fit, narrow_responses(fit$responses, colnames(scores)[-1L]))
  expect_equal(fewer$thresholds, fit_irt(scores[, -1L])$thresholds)
})

test_that("an upgraded fit keeps all that a release stored in it", {
  for (version in c("0.1.1", "0.2.0")) {
    file <- test_path("fixtures", paste0("release-", version, ".rds"))
    fits <- Filter(function(x) inherits(x, "irt_fit"), readRDS(file)$fits)
    expect_gt(length(fits), 3L)
    for (then in fits) {
      now <- current_fit(then)
      kept <- setdiff(names(then), c("format_version", "responses", "options"))
      expect_equal(unclass(now)[kept], unclass(then)[kept])
      expect_identical(now$responses$scores, then$responses$scores)
      expect_identical(current_fit(now), now)
    }
  }
})
