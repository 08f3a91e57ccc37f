test_that("category probabilities are those of each kind of item", {
  oracles <- list(
    logistic_item(1.5, 0.3, 0.2, 0.9), adjacent_item(0.7, c(1, -1)),
    graded_item(2, c(-1, 0.5))
  )
  items <- item_set(
    rbind(c(0, -0.45, -Inf), c(0, -0.7, 0), c(Inf, 2, -1)), c(1.5, 0.7, 2),
    graded = c(FALSE, FALSE, TRUE), lower = c(0.2, 0, 0), upper = c(0.9, 1, 1)
  )
  for (theta in c(-30, -1, 0.4, 30)) {
    expected <- t(sapply(oracles, function(item) c(item(theta), 0)[1:3]))
    expect_equal(category_probabilities(items, c(0, theta))[2L, , ], expected)
    expect_equal(category_probabilities(items, theta)[1L, , ], expected)
  }
})
