n <- 5000L
group <- rep(c("a", "b"), n / 2L)
theta <- withr::with_seed(7, rnorm(n)) + 0.4 * (group == "b")
sets <- list(1:4, 5:8)
make <- function(dif) {
  shift <- outer(group == "b", -dif * (1:14 %in% 12:13))
  terms_data(n, 14, c(-0.5, 0.5), sets, 1.1, theta = theta, shift = shift)
}
scores <- make(0.9)
total <- rowSums(scores)
repair <- silently(repair_model(scores, by = group, iterations = 100))
impact <- score_impact(repair, cut = 14)

test_that("there is a row for all causes, and one for each", {
  expect_named(impact, c(
    "cause", "kind", "correlation", "reliability_claimed", "reliability_true",
    "reliability_repaired", "se_ratio", "gap_shift", "reclassified", "accuracy",
    "consistency"
  ))
  expect_identical(impact$cause, c(NA, repair$causes$cause))
  expect_identical(impact$kind, c(NA, repair$causes$kind))
  expect_identical(sort(impact$kind), rep(c("dif", "dimension"), each = 2L))
  is_dif <- impact$kind %in% "dif"
  expect_gt(min(impact$gap_shift[is_dif]), 0.05)
  expect_lt(max(impact$se_ratio[is_dif]), min(impact$se_ratio[!is_dif]))
  expect_true(all(is.na(score_impact(repair)$accuracy)))
  expect_s3_class(ggplot2::ggplot_build(plot(impact)), "ggplot_built")
  expect_match(printed(impact), "all causes together.*total of 14")
})

test_that("the reliabilities are those that the simulated trait shows", {
  all <- impact[1L, ]
  plain <- predict(fit_irt(scores, estimator = "MML"))
  expect_equal(
    all$reliability_claimed, describe_scale(scores)$reliability$marginal
  )
  expect_close(all$correlation, cor(plain$theta, predict(repair)$theta), 1e-4)
  expect_close(all$reliability_true, cor(total, theta)^2, 0.02)
  best <- cor(predict(repair)$theta, theta)^2
  expect_close(all$reliability_repaired, best, 0.02)
  claimed_error <- 1 / sqrt(1 + var(plain$theta) / mean(plain$se^2))
  true_error <- sigma(lm(scale(theta) ~ plain$theta))
  expect_close(all$se_ratio, true_error / claimed_error, 0.06)
})

test_that("the gap moves by what the DIF put into it", {
  gap <- function(x) unname(diff(tapply(scale(x), group, mean)))
  expect_close(
    impact$gap_shift[1L], gap(rowSums(make(0))) - gap(total), 0.03
  )
  expect_identical(repair$use, "repaired")
})

test_that("a cut's accuracy and changes are those of the simulated persons", {
  true_total <- fitted(loess(rowSums(make(0)) ~ theta, span = 0.3))
  expect_close(
    impact$accuracy[1L], mean((total >= 14) == (true_total > 13.5)), 0.02
  )
  top <- rank(-predict(repair)$theta, ties.method = "min") <= sum(total >= 14)
  expect_close(impact$reclassified[1L], mean(top != (total >= 14)), 0.002)
  expect_refused(score_impact(repair, cut = 40), "divides nobody")
  expect_refused(score_impact(repair, by = group), "Give .by. to")
})

test_that("a cut is in the user's coding, and missing responses are filled", {
  scores <- terms_data(600, 8, -1:1)
  accuracy <- function(x, cut) {
    silently(score_impact(x, cut, iterations = 50, seed = 1))$accuracy
  }
  expect_equal(accuracy(scores + 1L, 20), accuracy(scores, 12))
  fit <- fit_irt(replace(scores, 1:300, NA), estimator = "MML")
  filled <- filled_totals(fit, predict(fit)$theta)
  expect_identical(filled[301:600], rowSums(scores)[301:600])
  expect_close(mean(filled[1:300] - rowSums(scores)[1:300]), 0, 0.15)
})
