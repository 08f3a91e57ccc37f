data <- planted(400, 8, 2, slopes = rep(c(0.6, 1.8), 4))
conditional <- fit_irt(data)
marginal <- fit_irt(data, estimator = "MML")
slopes <- fit_irt(data, "2pl")

test_that("criteria of one kind of likelihood are the usual ones", {
  expect_silent(table <- BIC(marginal, slopes))
  expect_equal(
    table$BIC, -2 * c(marginal$log_lik, slopes$log_lik) + c(9, 16) * log(400)
  )
  expect_identical(rownames(table), c("marginal", "slopes"))
  expect_equal(AIC(slopes, k = 3), -2 * slopes$log_lik + 3 * 16)
})

test_that("a conditional likelihood is not compared with a marginal one", {
  expect_message(alone <- AIC(conditional), "conditional likelihood")
  expect_lt(alone, AIC(slopes))
  expect_warning(table <- AIC(conditional, slopes), "fitted\\s+again")
  expect_equal(table$AIC, AIC(marginal, slopes)$AIC)
  expect_gt(table$AIC[1L], table$AIC[2L])
})

test_that("joint likelihoods and other responses do not pass either", {
  ratings <- withr::with_seed(1, simulate_ratings())
  expect_refused(
    AIC(fit_quietly(ratings, method = "JML"), fit_quietly(ratings)),
    "different kinds"
  )
  fewer <- fit_irt(data[1:300, ], "2pl")
  expect_warning(AIC(slopes, fewer), "same\\s+responses")
})
