test_that("the patterns' likelihoods are those of the model and of chance", {
  fit <- fit_irt(planted(50, 4, c(2, 3, 4, 3), missing = 0.1))
  scores <- fit$responses$scores
  likelihood <- pattern_likelihoods(fit, fit$responses)
  nodes <- likelihood$nodes
  odds <- apply(scores, 1L, function(x) {
    vapply(nodes, function(theta) {
      weights <- exp(fit$log_weights + theta * (col(fit$log_weights) - 1))
      p <- weights / rowSums(weights) * rowSums(weights > 0)
      prod(p[cbind(1:4, x + 1L)], na.rm = TRUE)
    }, 1)
  })
  found <- t(t(likelihood$model) / likelihood$random)
  expect_equal(found, unname(odds), tolerance = 1e-8)
})

test_that("the share is recovered, and those who stay fit", {
  responses <- irt_data(planted(3000, careless_persons = 1:450))
  refit <- function(kept) {
    fit_responses(narrow_responses(responses, paste0("item", 1:10), kept))
  }
  found <- without_careless(refit, responses, TRUE, 5L)
  expect_close(found$mixture$share, 0.15, 0.02)
  expect_gt(mean(likeliest_careless(found$mixture) <= 450), 0.75)
  attentive <- fit_irt(responses$scores[-(1:450), ])
  expect_close(found$fit$thresholds, attentive$thresholds, 0.25)
})

test_that("neither a skewed ability nor a style of answering is taken for it", {
  responses <- planted(4000)
  skewed <- fit_irt(responses[attr(responses, "truth")$abilities > 0, ])
  expect_gt(careless_mixture(skewed, skewed$responses)$p, 0.05)

  blurred <- fit_irt(
    rbind(planted(1400), planted(600, slopes = 0.55, seed = 2))
  )
  expect_lt(careless_mixture(blurred, blurred$responses)$p, 0.005)
  expect_false(seems_random(blurred, blurred$responses))
})
