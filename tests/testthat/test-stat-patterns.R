untidy_scores <- function(n_categories = c(2, 3, 4, 4, 3), missing = 0.15) {
  as.matrix(planted(40, length(n_categories), n_categories, missing = missing))
}

test_that("Guttman errors and U3 are those of all pairs and all patterns", {
  scores <- untidy_scores()
  steps <- expand.grid(score = 1:3, item = 1:5)
  steps$share <- mapply(function(score, item) {
    mean(scores[, item] >= score, na.rm = TRUE)
  }, steps$score, steps$item)
  steps <- steps[steps$share > 0, ]
  steps <- steps[order(-steps$share), ]
  patterns <- as.matrix(expand.grid(lapply(c(1, 2, 3, 3, 2), seq, from = 0)))
  weight <- function(x) {
    sum(qlogis(steps$share) * (x[steps$item] >= steps$score), na.rm = TRUE)
  }
  plain <- apply(scores, 1L, function(x) {
    passed <- na.omit(x[steps$item] >= steps$score)
    pairs <- outer(!passed, passed) * upper.tri(diag(length(passed)))
    possible <- patterns + rep(0 * x, each = nrow(patterns))
    same <- rowSums(possible, na.rm = TRUE) == sum(x, na.rm = TRUE)
    ends <- range(apply(possible[same, , drop = FALSE], 1L, weight))
    c(sum(pairs), (ends[2L] - weight(x)) / diff(ends))
  })
  found <- step_indices(scores)
  expect_equal(found$guttman, plain[1L, ])
  expect_equal(found$u3, replace(plain[2L, ], is.nan(plain[2L, ]), NA))
})

test_that("Ht is a ratio of sums over all other persons", {
  scores <- untidy_scores(rep(4, 6), missing = 0)
  others <- function(x) rowSums(cov(x)) - diag(cov(x))
  plain <- others(t(scores)) / others(apply(scores, 1L, sort))
  expect_equal(scalabilities(scores), replace(plain, is.nan(plain), NA))
})

test_that("a few missing responses hardly move Ht", {
  scores <- as.matrix(planted(500, 30, 3))
  gaps <- replace(scores, withr::with_seed(1, sample(15000, 750)), NA)
  complete <- scalabilities(scores)
  expect_gt(cor(scalabilities(gaps), complete, use = "complete.obs"), 0.95)
  expect_lt(abs(mean(scalabilities(gaps) - complete, na.rm = TRUE)), 0.01)
})

test_that("strings, spreads, ends and copies are as in plain R", {
  scores <- rbind(untidy_scores(rep(3, 6)), NA, c(1, NA, 1, 1, NA, NA))
  scores <- rbind(scores, scores[42L, ])
  storage.mode(scores) <- "integer"
  dimnames(scores) <- NULL
  by_row <- function(f) unname(apply(scores, 1L, f))
  expect_equal(longest_strings(scores), by_row(function(x) {
    with(rle(x), max(lengths[!is.na(values)], 0))
  }))
  expect_equal(row_sds(scores), by_row(function(x) sd(x, na.rm = TRUE)))
  expect_equal(
    extreme_shares(scores, rep(2L, 6))[-41],
    rowMeans(scores != 1L, na.rm = TRUE)[-41]
  )
  expect_identical(last_answered(scores)[41:43], c(NA, 4L, 4L))
  expect_identical(first_copies(scores)[41:43], c(NA, NA, 42L))
})
