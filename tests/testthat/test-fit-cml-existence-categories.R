# Only the three persons who gave 4 to everything gave 4 to I6.
top_in_extremes <- function() {
  scores <- wide_data(300, rep(3, 6)) + 1L
  scores[, 6] <- pmin(scores[, 6], 3L)
  scores[1:3, ] <- 4L
  scores
}

test_that("a top score that only extreme persons gave does not stop the fit", {
  scores <- top_in_extremes()
  messages <- capture_messages(fit <- fit_irt(scores))
  expect_match(messages, "score 4 of \"I6\".*other \\(3\\)", all = FALSE)
  without <- suppressMessages(fit_irt(scores[-(1:3), ]))
  expect_equal(coef(fit), coef(without), tolerance = 1e-6)
  expect_equal(fit$log_lik, without$log_lik)
})

test_that("so with a bottom score, and an item that only they solved", {
  scores <- 4L - top_in_extremes()
  expect_message(fit <- fit_irt(scores), "score 0 of \"I6\".*other \\(1\\)")
  without <- suppressMessages(fit_irt(scores[-(1:3), ]))
  expect_equal(fit$log_lik, without$log_lik)

  binary <- cbind(wide_data(100, rep(1, 5)), hard = 0L)
  binary[1, ] <- 1L
  messages <- capture_messages(fit <- fit_irt(binary))
  expect_match(messages, "Left out \"hard\"", all = FALSE)
  expect_equal(coef(fit), coef(fit_irt(binary[, 1:5])), tolerance = 1e-6)
})

test_that("the rating scale model knows a category from the other items", {
  expect_no_message(fit_irt(top_in_extremes() - 1L, "rsm"))
})

test_that("persons keep the total that they gave", {
  scores <- top_in_extremes() - 1L
  persons <- suppressMessages(person_fit(scores, iterations = 50))
  expect_identical(persons$score, as.integer(rowSums(scores)))
  binary <- cbind(wide_data(100, rep(1, 5)), easy = 1L)
  binary[1, ] <- 0L
  persons <- suppressMessages(person_fit(binary, iterations = 50))
  expect_identical(persons$score, as.integer(rowSums(binary[, 1:5])))
})
