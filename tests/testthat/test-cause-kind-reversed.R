reversed_in <- function(...) names(find_reversed(as.matrix(planted(...))))

test_that("reversed items are found up to half of all, and no weak one", {
  expect_identical(reversed_in(reversed_items = 7:10), paste0("item", 7:10))
  expect_identical(reversed_in(reversed_items = 1:7), paste0("item", 8:10))
  expect_identical(
    reversed_in(reversed_items = c(1, 3, 5, 7, 9)), paste0("item", 2 * 1:5)
  )
  expect_length(reversed_in(slopes = c(0, rep(1, 9))), 0L)
})

test_that("an item is mirrored within the scale, in the user's coding", {
  table <- data.frame(a = c(1, 2, 3, 4), b = c(5, 4, 1, 2), c = c(1, 5, 3, 2))
  responses <- read_quietly(table)
  mirrored <- mirror_items(responses, "a")
  by_user <- read_quietly(table, reverse = "a")
  expect_identical(mirrored$scores, by_user$scores)
  expect_equal(mirrored$reversed, by_user$reversed)
  expect_identical(mirror_items(mirrored, "a")$scores, responses$scores)
  expect_length(mirror_items(mirrored, "a")$reversed, 0L)
})

test_that("the test of reversal keeps to alpha", {
  withr::local_seed(1L)
  scores <- as.matrix(simulate_responses(150, 6, reversed_items = 2))
  p <- find_reversed(scores, alpha = 1)[["item2"]]
  expect_named(find_reversed(scores, alpha = 11 * p), "item2")
  expect_length(find_reversed(scores, alpha = 9 * p), 0L)
})
