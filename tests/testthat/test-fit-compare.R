scores <- terms_data(900, 7, c(-0.5, 0.5), list(1:3), missing = 0.03)
training <- scores[1:600, ]
new <- scores[601:900, ]
testlet <- fit_irt(training, sets = list(1:3))

test_that("new persons' likelihood is that of plain integration", {
  for (fit in list(testlet, fit_irt(training, "grm"))) {
    expect_close(c(logLik(fit, new)), oracle_terms_log_lik(fit, new), 0.01)
    expect_close(c(logLik(fit, training)), c(logLik(fit)), 0.01)
  }
  expect_identical(attr(logLik(testlet, new), "nobs"), 300L)
})

test_that("a conditional fit predicts with its persons' normal population", {
  fit <- fit_irt(training)
  under <- function(at, scores) {
    fit$population <- list(mean = at[1L], sd = at[2L])
    oracle_terms_log_lik(fit, scores)
  }
  best <- optim(c(0, 1), function(at) -under(at, training), method = "BFGS")
  expect_close(unlist(fit$prior), best$par, 0.001)
  expect_close(c(logLik(fit, new)), under(best$par, new), 0.01)
})

test_that("anova() tests a fit against its special case", {
  plain <- fit_irt(training, estimator = "MML")
  table <- anova(testlet, plain)
  expect_identical(table$fit, c("plain", "testlet"))
  statistic <- 2 * (testlet$log_lik - plain$log_lik)
  expect_equal(table$statistic, c(NA, statistic))
  expect_equal(table$p, c(NA, pchisq(statistic, 1, lower.tail = FALSE)))
  expect_equal(table$aic, c(AIC(plain), AIC(testlet)))
  expect_equal(silently(anova(fit_irt(training), testlet))$p, table$p)
})

test_that("anova() gives no p for fits that are not nested", {
  for (other in list(
    fit_irt(training, "gpcm"), fit_irt(training, "grm", sets = list(1:3)),
    silently(fit_irt(training, sets = list(1:4, 5:6)))
  )) {
    expect_message(table <- anova(testlet, other), "no special case")
    expect_identical(table$p, c(NA_real_, NA_real_))
  }
  expect_refused(anova(testlet, fit_irt(new)), "not of the same responses")
  expect_refused(anova(testlet), "two or more")
})
