test_that("the median and mean splits give eRm's test", {
  skip_if_not_installed("eRm")
  withr::local_seed(1)
  scores <- full_test(rnorm(300), c(-2.5, -2, 0.2, 0.5, 0.7, 0.9, 1.1))
  for (split in c("median", "mean")) {
    peer <- eRm::MLoef(eRm::RM(scores), split)
    test <- martin_lof_test(scores, split, 19)
    expect_close(c(test$statistic, test$df), c(peer$LR, peer$df), 1e-3)
  }
  expect_identical(result_info(test)$subscales$easier, c("q1", "q2"))
  median <- result_info(martin_lof_test(scores, iterations = 19))$subscales
  draws <- fit_as_draws(fit_irt(scores), 3)
  expect_identical(result_info(subscore_residuals(draws))$subscales, median)
  expect_refused(martin_lof_test(scores, "middle"), "median")
})

test_that("a rating scale subscale may have its maximum at infinity", {
  for (seed in 1:6) {
    withr::local_seed(seed)
    scores <- full_test(rnorm(300), seq(-1, 1, length.out = 5), c(-1, 0, 1))
    scores[, 1] <- 3L * (scores[, 1] >= 2L)
    test <- silently(martin_lof_test(scores, list(1:2, 3:5), 19, model = "rsm"))
    expect_identical(c(test$iterations, test$p), c(19, 0.05))
  }
})

test_that("subscales keep their items when the fit leaves one out", {
  withr::local_seed(2)
  scores <- cbind(hard = 0L, wide_data(200, rep(1, 6)))
  scores[1, ] <- 1L
  with <- suppressMessages(RMdimMartinLof(scores, list(1:4, 5:7), 19))
  without <- RMdimMartinLof(scores[, -1], list(1:3, 4:6), 19)
  expect_equal(with$T_obs, without$T_obs)
  expect_identical(with$partition, list(2:4, 5:7))
  cells <- function(...) RMdimMartinLofResiduals(..., output = "dataframe")
  expect_equal(
    suppressMessages(cells(scores, list(1:4, 5:7))),
    cells(scores[, -1], list(1:3, 4:6))
  )
})

test_that("id names the persons of a glmer fit", {
  skip_if_not_installed("lme4")
  fit <- suppressMessages(lme4::glmer(
    y ~ (1 | item) + (1 | id), binary_data(14, 16, seed = 3), binomial
  ))
  cells <- suppressMessages(subscore_residuals(fit, iterations = 0, id = "id"))
  expect_identical(sum(cells$observed), 14L)
  expect_match(unlist(result_info(cells)$subscales), "^I")
})
