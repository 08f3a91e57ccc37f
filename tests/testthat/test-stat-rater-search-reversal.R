rater_causes <- function(fault, seed, ...) {
  withr::local_seed(seed)
  fit <- fit_quietly(faulty_ratings(fault, ...))
  causes <- silently(find_causes(fit, iterations = 200))
  paste(causes$kind, causes$items)
}

test_that("a rater who uses the scale backwards is reversed, and no more", {
  expect_identical(rater_causes("reversed", 1L), "reversed R02")
  expect_identical(rater_causes("reversed", 2L, 100L, 3L, 2L), "reversed R02")
})

test_that("other raters are not called reversed", {
  withr::local_seed(1L)
  for (fault in rep(c("none", "erratic", "halo", "central"), 5L)) {
    ratings <- fit_quietly(faulty_ratings(fault))$ratings
    expect_identical(nrow(find_reversed_raters(ratings, "Rater", 0.05)), 0L)
  }
})

test_that("the size is the correlation with the colleague", {
  withr::local_seed(1L)
  data <- faulty_ratings("reversed", 100L, 3L)
  effects <- rater_effects(fit_quietly(data), iterations = 40)
  means <- scale(tapply(data$Score, data[c("Person", "Rater")], mean))
  expect_close(
    effects$size[effects$effect == "reversed"],
    cor(means[, 2L], rowMeans(means[, -2L])), 1e-5
  )
})
