test_that("the excess is Mahalanobis's distance from the other rows", {
  sums <- withr::with_seed(1, matrix(rnorm(150), 50) %*% chol(diag(3) + 1))
  sums[1L, ] <- c(4, -30, 12)
  distance <- function(columns) {
    others <- sums[-1L, columns, drop = FALSE]
    mahalanobis(sums[1L, columns], colMeans(others), cov(others) * 48 / 49)
  }
  expect_equal(excess_squares(sums, 3L, 3L), distance(1:3) - distance(1:2))
  expect_equal(
    pchisq(excess_squares(sums, 3L, 2:3), 1, lower.tail = FALSE, log.p = TRUE),
    -(distance(1:3) - distance(1L)) / 2
  )
})

test_that("a rival is named only if it rests on the same evidence", {
  pair <- new_explanation("dependent", 20, c("a", "b"))
  set <- new_explanation("dimension", 19, c("a", "b", "c"))
  other <- new_explanation("dependent", 19.5, c("d", "e"))
  expect_identical(close_rival(list(pair, other, set)), set)
  expect_null(close_rival(list(pair, other, replace(set, "score", 10))))
  words <- cause_words(c(pair, list(size = 0.3, aside = "a", rival = set)))
  expect_match(words$text, "about as well to say that a, b and c measure")
})
