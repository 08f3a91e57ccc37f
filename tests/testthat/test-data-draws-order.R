withr::local_seed(1L)
logits <- outer(rnorm(200, 0, 1.3), seq(-1.5, 1.5, length.out = 10), "-")
scores <- (logits + rlogis(2000) > 0) + 0L

test_that("predictions in the order of the responses pass", {
  expect_length(said(draws_at(logits, scores, 10)), 0L)
  # Neither poor fit nor shrinkage looks like another order.
  expect_length(said(draws_at(logits / 2, scores, 10)), 0L)
  unrelated <- cbind(rev(scores[, 1L]), scores[, -1L])
  expect_length(said(draws_at(logits, unrelated, 10)), 0L)
  by_kind <- sapply(rep(c(2, 5, 9), c(3, 4, 3)), function(i) logits[, i])
  expect_length(said(draws_at(by_kind, scores, 10)), 0L)
})

test_that("predictions in another order are doubted, in the verdict too", {
  wrong <- list(
    by_person = matrix(t(logits), 200), as_text = logits[order(paste(1:200)), ],
    items = logits[, order(paste(1:10))], two = logits[, c(10, 2:9, 1)]
  )
  for (misplaced in wrong) {
    expect_match(said(draws_at(misplaced, scores, 10)), "does not follow")
  }
  check <- silently(check_irt(draws_at(wrong$as_text, scores, 50)))
  expect_match(printed(check), "does not follow the responses")
})
