test_that("the expected counts are the sums of the probabilities", {
  data <- rbind(long_data(), long_data(seed = 2))
  draws <- random_arrays(data)
  source <- source_of(draws)
  run <- run_statistics(source, level_statistics(source), "theta", execution())
  cell <- interaction(rep(1:2, each = nrow(data) / 2), data$item)
  expected <- apply(colMeans(draws$epred), 2L, tapply, cell, sum)
  counts <- level_counts(run)
  expect_close(c(counts$expected), c(t(expected)), 1e-10)
  expect_identical(c(counts$observed), c(table(data$y, cell)))
  expect_true(all(rowSums(run$outputs$levels$count_rep) == nrow(data)))

  items <- item_fit(draws, method = "theta")
  expect_equal(
    items$mean, c(tapply(data$y - 1, data$item, mean)), ignore_attr = TRUE
  )
  expect_equal(
    items$mean_rep, c(rowsum(expected %*% 0:3, rep(1:4, each = 2))) / 60
  )
})

test_that("the replicates' counts scatter as the probabilities say", {
  p <- c(0.2, 0.5, 0.3)
  draws <- made_up_draws(
    array(rep(p, each = 2000 * 100), c(2000, 100, 3)), NULL, rep(1:2, 50),
    rep(1:50, each = 2), rep(1:2, 50)
  )
  source <- source_of(draws)
  run <- withr::with_seed(
    1, run_statistics(source, level_statistics(source), "theta", execution())
  )
  counts <- run$outputs$levels$count_rep[, 1:3]
  expect_close(colMeans(counts), 50 * p, 0.3)
  expect_close(cov(counts), 50 * (diag(p) - outer(p, p)), 1.2)
})

# Twelve binary items in three kinds, which explain all levels but the fifth.
explained <- function(shift, seed = 1) {
  withr::local_seed(seed)
  design <- diag(3)[rep(1:3, 4), ]
  levels <- design %*% c(-1, 0, 1) + shift * (1:12 == 5)
  scores <- as.matrix(simulate_responses(800, 12, locations = c(levels)))
  rasch_posterior(scores, design)
}

test_that("an item that its properties do not explain is the one cause", {
  draws <- explained(-1.6)
  check <- withr::with_seed(1, suppressMessages(check_irt(draws)))
  items <- check$items
  expect_lt(items$p_level[5], 0.01)
  # The others of its kind are off too, but only through it.
  expect_lt(max(items$p_level[c(2, 8, 11)]), 0.05)
  expect_causes(check$causes, "difficulty: item5")
  expect_close(check$causes$size, -1.6 * 3 / 4, 0.25)
  expect_match(check$causes$text, sprintf(
    "easier .* %.0f%% score 1 where %.0f%% are expected",
    100 * items$mean[5], 100 * items$mean_rep[5]
  ))
  expect_match(check$findings$finding, "item5 has another level", all = FALSE)
  expect_no_error(irt_report(check, withr::local_tempfile()))
  expect_identical(nrow(revise_scale(draws, check)$changes), 1L)
})

test_that("levels that the model has right are let be", {
  expect_gt(min(item_fit(explained(0), seed = 1)$p_level), 0.05)
  expect_false("p_level" %in% names(item_fit(planted(100, 4), iterations = 20)))
})

test_that("many wrong levels are one cause", {
  scores <- as.matrix(planted(600, 10, 2))
  causes <- causes_of(
    withr::with_seed(1, rasch_posterior(scores, matrix(1, 10)))
  )
  expect_identical(causes$kind, "difficulty")
  expect_match(causes$text, "easier or harder .* The clearest is item(1|10):")
})

test_that("categories and drift are told from the mean", {
  withr::local_seed(1)
  scores <- as.matrix(simulate_responses(700, 8, 3))
  middle <- which(scores[, 2] == 1 & runif(700) < 0.6)
  scores[middle, 2] <- sample(c(0, 2), length(middle), TRUE)
  shared_steps <- cbind(diag(8) %x% c(1, 1), c(-1, 1))
  causes <- causes_of(rasch_posterior(scores, shared_steps))
  own <- causes[causes$kind == "difficulty", ]
  expect_identical(own$items, "item2")
  expect_match(own$text, "answer categories.*score 1 where")

  levels <- rep(seq(-1, 1, length.out = 6), 2) + 1.2 * (1:12 == 9)
  scores <- as.matrix(simulate_responses(700, 12, locations = levels))
  draws <- rasch_posterior(
    scores, rbind(diag(6), diag(6)), item = rep(letters[1:6], 2)
  )
  causes <- causes_of(draws)
  expect_causes(causes, "difficulty: c")
  expect_match(causes$text, "changes over the repeats")
  expect_close(causes$size, 1.2, 0.3)
})
