set.seed(14)
ratings <- simulate_ratings(30L, per_person = 3L)
ratings$Score[ratings$Person == "P002"] <- 3

test_that("residuals and mean squares follow from the reported estimates", {
  for (method in c("JML", "MML")) {
    fit <- fit_quietly(transform(ratings, Score = Score + 1), method = method)
    diagnostics <- diagnose_mfrm(fit)
    p <- fitted_probabilities(fit, ratings)
    expected <- drop(p %*% 1:4)
    variance <- drop(p %*% (1:4)^2) - expected^2
    residual <- ratings$Score + 1 - expected
    used <- method == "MML" | ratings$Person != "P002"
    expect_equal(diagnostics$obs, tibble::tibble(
      ratings[1:3],
      Observed = ratings$Score + 1, Expected = expected, Var = variance,
      Residual = residual,
      StdResidual = ifelse(used, residual / sqrt(variance), NA)
    ))
    sums <- unname(rowsum(
      cbind(1, residual^2, variance, residual^2 / variance)[used, ],
      ratings$Rater[used]
    ))
    raters <- diagnostics$fit[diagnostics$fit$Facet == "Rater", ]
    expect_equal(raters$N, sums[, 1L])
    expect_equal(raters$Infit, sums[, 2L] / sums[, 3L])
    expect_equal(raters$Outfit, sums[, 4L] / sums[, 1L])
  }
})

test_that("a person who was set aside keeps a row without mean squares", {
  diagnostics <- diagnose_mfrm(fit_quietly(ratings, method = "JML"))
  row <- diagnostics$fit[diagnostics$fit$Level == "P002", ]
  expect_identical(list(row$N, row$Infit), list(0L, NA_real_))
  expect_output(print(diagnostics), "270 ratings")
  expect_error(diagnose_mfrm(ratings), "fit_mfrm", class = "irtcheck_error")
})
