refusal <- function(code) {
  conditionMessage(expect_error(suppressMessages(code), "whole number"))
}

test_that("items worth several points are named, and the advice cures them", {
  withr::local_seed(1L)
  right <- as.data.frame(as.matrix(simulate_responses(300, 8)))
  points <- right
  points[c(3, 7, 8)] <- Map(`*`, right[c(3, 7, 8)], c(2L, 3L, 2L))
  advice <- said(irt_data(points))
  expect_match(advice, "go in steps of 2 or 3")
  expect_equal(follow(advice, points), right)
})

test_that("the advice for half points and tenths gives scores that fit", {
  survey <- likert_survey() - 1L
  halves <- survey / 2 + 1
  expect_equal(follow(refusal(irt_data(halves)), halves), survey)
  withr::local_seed(1L)
  tenths <- round(2 * survey + runif(3200L, 0, 2), 1L)
  banded <- follow(refusal(irt_data(tenths)), tenths)
  expect_lte(max(read_quietly(banded)$scores), 10L)
  expect_gt(cor(rowSums(banded), rowSums(tenths)), 0.99)
})

test_that("ratings in tenths get advice that works", {
  withr::local_seed(1L)
  data <- simulate_ratings()
  tenths <- transform(data, Score = 5 + (Score - min(Score)) / 10)
  cured <- follow(refusal(fit_ratings(tenths)), tenths)
  expect_equal(logLik(fit_quietly(cured)), logLik(fit_quietly(data)))
})

test_that("a row of means is known where it counts blanks as 0", {
  withr::local_seed(1L)
  marks <- as.matrix(simulate_responses(60, 6))
  marks[sample(360L, 50L)] <- NA
  expect_refused(
    irt_data(rbind(marks, round(colSums(marks, na.rm = TRUE) / 60, 2L))),
    "[Rr]ow 61.*mean"
  )
})
