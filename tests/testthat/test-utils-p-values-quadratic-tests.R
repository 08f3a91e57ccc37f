test_that("a score is the Mahalanobis distance that the tested sums add", {
  withr::local_seed(1)
  sums <- matrix(rnorm(400), 50) %*% matrix(runif(64), 8)
  scores <- quadratic_scores(sums[1, ], sums[-1, ], 4L, 3:4)
  distance <- function(x) mahalanobis(x, colMeans(x), cov(x) * 49 / 50)
  for (unit in 1:2) {
    own <- sums[, 4 * (unit - 1) + 1:4]
    added <- distance(own) - distance(own[, 1:2])
    expect_close(scores[, unit], qnorm(pchisq(added, 2)), 1e-8)
  }
  largest <- apply(scores[-1, ], 1, max)
  expect_equal(
    largest_score_p(scores),
    (colSums(outer(largest, scores[1, ], ">=")) + 1) / 50
  )
})

test_that("a sum that follows from others counts for nothing", {
  withr::local_seed(2)
  x <- rnorm(30)
  sums <- cbind(x, 2 * x, 0, 0)
  scores <- quadratic_scores(sums[1, ], sums[-1, ], 2L, 1:2)
  z <- (x - mean(x)) / sqrt(mean((x - mean(x))^2))
  expect_close(scores[, 1], qnorm(pchisq(z^2, 1)), 1e-8)
  expect_identical(is.na(largest_score_p(scores)), c(FALSE, TRUE))
})
