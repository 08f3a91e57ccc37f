test_that("estimates and standard errors agree with psychotools", {
  skip_if_not_installed("psychotools")
  for (missing in c(0, 0.2)) {
    scores <- wide_data(missing = missing)
    fit <- fit_irt(scores)
    peer <- suppressWarnings(psychotools::pcmodel(scores, reltol = 1e-14))
    # Its coefficients are sums of thresholds, less the first, which is 0.
    steps <- diag(9)
    steps[cbind(c(3, 5, 6, 9), c(2, 4, 5, 8))] <- -1
    centred <- ((diag(9) - 1 / 9) %*% steps)[, -1L]
    se <- sqrt(diag(centred %*% vcov(peer) %*% t(centred)))
    ours <- function(x) c(stats::na.omit(c(t(x))))
    expect_close(ours(fit$thresholds), centred %*% coef(peer), 1e-4)
    expect_close(ours(fit$threshold_se), se, 1e-4)
    expect_close(c(logLik(fit)), c(logLik(peer)), 1e-6)
    expect_equal(attr(logLik(fit), "df"), attr(logLik(peer), "df"))
  }
})

test_that("binary estimates and standard errors agree with eRm", {
  skip_if_not_installed("eRm")
  peer <- eRm::RM(eRm::raschdat1[, 1:12])
  ours <- coef(fit_irt(eRm::raschdat1[, 1:12]))
  expect_close(ours$b, -peer$betapar, 1e-4)
  expect_close(ours$se_b, peer$se.beta, 1e-4)
})

test_that("unused categories are named and get probability 0", {
  scores <- wide_data(80, missing = 0.1)
  scores[scores[, "I3"] %in% 1L, "I3"] <- 2L
  scores[scores[, "I2"] %in% 0L, "I2"] <- 1L
  expect_message(fit <- fit_irt(scores), 'score 0 of "I2".*score 1 of "I3"')
  expect_identical(fit$thresholds["I3", 1:2], c(Inf, -Inf))
  expect_identical(fit$thresholds[["I2", 1]], -Inf)
  expect_close(fit$log_lik, oracle_conditional_log_lik(fit), 1e-9)
  expected <- oracle_expectations(fit_as_arrays(fit), "conditional")[1L, , ]
  counted <- !is.na(expected[, 1L] + c(scores))
  item <- c(col(scores))[counted]
  expect_close(
    rowsum(expected[counted, ], item),
    unclass(table(item, c(scores)[counted])), 1e-4
  )
})

test_that("a constant item is named and left out", {
  scores <- wide_data()
  expect_message(fit <- fit_irt(cbind(easy = 1L, scores)), "Left out.*easy")
  expect_equal(coef(fit), coef(fit_irt(scores)))
  expect_error(fit_irt(scores[, 1, drop = FALSE]), "two items")
})

test_that("a thousand items do not overflow", {
  scores <- wide_data(
    40, rep(2, 1000),
    ability = seq(-4, 4, length.out = 40), difficulty = rep(c(-1, 1), 500)
  )
  responses <- read_responses(scores)
  start <- starting_weights(responses$scores)
  rows <- wide_to_rows(responses, score_range(item_set(start)))
  fit <- cpp_fit_cml(conditional_layout(rows), weights_as_scale(start))
  expect_true(fit$converged)
  weights <- matrix(fit$log_weights, 3L)
  log_gamma <- 0
  for (item in seq_len(1000)) {
    terms <- sapply(0:2, function(k) {
      c(rep(-Inf, k), log_gamma + weights[k + 1, item], rep(-Inf, 2 - k))
    })
    largest <- pmax(terms[, 1], terms[, 2], terms[, 3], -1e300)
    log_gamma <- largest + log(rowSums(exp(terms - largest)))
  }
  expected <- sum(weights[cbind(c(scores) + 1, c(col(scores)))]) -
    sum(log_gamma[rowSums(scores) + 1])
  expect_close(fit$log_lik, expected, 1e-6)
  difficulty <- (weights[1L, ] - weights[3L, ]) / 2
  expect_close(diff(rowMeans(matrix(difficulty, 2L))), 2, 0.2)
})

test_that("data without finite estimates name the items at fault", {
  refused <- function(scores, pattern) {
    expect_error(
      suppressMessages(fit_irt(scores)), pattern,
      class = "irtcheck_ill_conditioned"
    )
  }
  scores <- wide_data(100, rep(1, 4))
  apart <- scores
  apart[1:50, 1:2] <- apart[51:100, 3:4] <- NA
  refused(apart, 'disconnected.*"I1" and "I2".*"I3" and "I4"')
  nested <- scores
  nested[rowSums(scores[, 3:4]) > 0, 1:2] <- 1L
  refused(nested, 'point on "I3" and "I4"')
  refused(nested[, 4:1], 'point on "I4" and "I3"')
  undoubted(
    refused(cbind(odd = scores[-1, 2], 2L * scores[-1, -2]), 'of "odd"')
  )
})

test_that("the rating scale model is psychotools's", {
  skip_if_not_installed("psychotools")
  scores <- wide_data(300, rep(3, 6), missing = 0.1)
  fit <- fit_irt(scores, "rsm")
  theirs <- psychotools::rsmodel(scores, reltol = 1e-14)
  expect_close(fit$log_lik, c(logLik(theirs)), 1e-6)
  expect_identical(fit$df, 7L)
  thresholds <- psychotools::threshpar(theirs, type = "mode", vcov = TRUE)
  centred <- unname(unlist(thresholds) - mean(unlist(thresholds)))
  expect_close(c(t(fit$thresholds)), centred, 1e-4)
  centring <- diag(18) - 1 / 18
  se <- sqrt(diag(centring %*% vcov(thresholds) %*% centring))
  expect_close(c(t(fit$threshold_se)), se, 1e-4)
})

test_that("a rating scale item keeps a category that nobody chose", {
  scores <- wide_data(60, rep(3, 4))
  scores[, 4] <- pmin(scores[, 4], 2L)
  expect_message(fit <- fit_irt(scores, "rsm"), "same categories")
  steps <- unname(fit$thresholds - rowMeans(fit$thresholds))
  expect_equal(steps, steps[rep(1L, 4), ])
  expect_equal(fit$log_lik, unname(oracle_conditional_log_lik(fit)))
})

test_that("the advice on responses that run one way can be followed", {
  withr::local_seed(1L)
  guttman <- 1L * outer(sample(0:6, 140L, TRUE), 1:6, ">=")
  expect_refused(fit_irt(guttman), "perfect Guttman order")
  data <- as.data.frame(as.matrix(simulate_responses(200, 5)))
  data[c("hard", "harder")] <- (rowSums(data) == 5L) * rbinom(400, 1, 0.5)
  advice <- conditionMessage(expect_error(fit_irt(data), "ill-conditioned"))
  expect_identical(ncol(fit_irt(follow(advice, data))$responses$scores), 5L)
})
