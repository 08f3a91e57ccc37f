set.seed(22)
data <- simulate_ratings(50L, 5L, 3L, 2L, mean = 0.5)
data$Score <- data$Score + 1

test_that("a fair average is the expected score with all else at its mean", {
  fit <- fit_ratings(data)
  expected <- function(logit) {
    drop(rating_probabilities(logit, fit$steps$Estimate) %*% 1:4)
  }
  levels <- fit$facets$others
  persons <- fit$facets$person
  expect_equal(
    levels$FairAverage, expected(fit$population$Mean - levels$Estimate)
  )
  expect_equal(persons$FairAverage, expected(persons$Estimate))
  expect_close(levels$Average[1:5], tapply(data$Score, data$Rater, mean), 1e-9)
  expect_close(persons$Average, tapply(data$Score, data$Person, mean), 1e-12)
  anchors <- data.frame(Facet = "Rater", Level = "R02", Anchor = 3)
  moved <- fit_ratings(data, anchors = anchors)
  expect_close(moved$facets$others$FairAverage, levels$FairAverage, 1e-6)
})

test_that("own steps count for their level, and their mean for the others", {
  fit <- fit_ratings(data, model = "PCM", step_facet = "Criterion")
  logit <- fit$population$Mean - fit$facets$others$Estimate
  by_steps <- sapply(split(fit$steps$Estimate, fit$steps$Level), function(x) {
    rating_probabilities(logit, x) %*% 1:4
  })
  expect_close(
    fit$facets$others$FairAverage,
    c(rowMeans(by_steps[1:5, ]), diag(by_steps[6:8, ])), 1e-10
  )
  many <- seq(-6, 6, length.out = 1500L)
  expect_close(fair_scores(fit, many), fair_scores(fit, many, Inf), 1e-8)
})

test_that("separation is the true spread in units of error", {
  fit <- fit_quietly(data, method = "JML")
  raters <- fit$facets$others[1:5, ]
  error <- mean(raters$SE^2)
  separation <- sqrt((var(raters$Estimate) - error) / error)
  facets <- summary(fit)$facets
  expect_equal(facets$Separation[2L], separation)
  expect_equal(facets$Strata[2L], (4 * separation + 1) / 3)
  expect_output(print(fit), "FairAverage.*Separation +Reliability")
})
