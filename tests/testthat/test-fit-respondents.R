# The likelihood of every way, at one ability, of all patterns that there are.
all_ways <- function(fit, patterns, reversed = character()) {
  colnames(patterns) <- colnames(fit$responses$scores)
  respondents <- new_respondents(colnames(patterns), reversed)
  setting <- answer_setting(
    fit$irt_model, new_irt_data(patterns), respondents, seq(-4, 4, 0.5)
  )
  visit_ways(setting, c("regular", "soft", names(class_df)), function(x, way) {
    exp(if (is.matrix(x)) x[10L, ] else x)
  })
}

test_that("each way is a distribution over the patterns", {
  fit <- fit_irt(planted(600, 8, 3, testlets = 1:3), "grm", sets = list(1:3))
  patterns <- as.matrix(expand.grid(rep(list(0:2), 8)))
  ways <- all_ways(fit, patterns, c("item2", "item5"))
  expect_setequal(
    class_of_way(names(ways)), c("regular", "soft", names(class_df))
  )
  expect_close(vapply(ways, sum, 1), rep(1, length(ways)), 1e-6)
  expect_equal(
    patterns[ways$`straight/0` == 1, ], c(0, 2, 0, 0, 2, 0, 0, 0),
    ignore_attr = TRUE
  )
  expect_identical(
    grep("straight", names(all_ways(fit, patterns)), value = TRUE), "straight/1"
  )
})

test_that("the ways have the probabilities that they are said to have", {
  fit <- fit_irt(planted(300, 8, 2), "2pl")
  p <- plogis(fit$slopes * (0.5 - c(fit$thresholds)))
  x <- c(1L, 0L, NA, 1L, 1L, 0L, 0L, 0L)
  own <- ifelse(x == 1L, p, 1 - p)
  ways <- all_ways(fit, rbind(x, x))
  expect_equal(ways$`regular/`[[1]], prod(own, na.rm = TRUE))
  expect_equal(ways$`random/`[[1]], 0.5^7)
  expect_equal(ways$`speeded/zero 5`[[1]], prod(own[1:5], na.rm = TRUE))
  expect_equal(ways$`speeded/zero 4`[[1]], 0)
  expect_equal(
    ways$`speeded/choice 4`[[1]], prod(own[1:4], 0.22, 0.78^3, na.rm = TRUE)
  )
})

test_that("a person's posterior mixes those of the ways", {
  fit <- fit_irt(planted(300, 6, 3), "gpcm")
  weights <- c("regular/" = 0.7, "random/" = 0.3)
  respondents <- new_respondents(paste0("item", 1:6), character(), weights)
  found <- respondent_posterior(fit$irt_model, fit$responses, respondents)
  regular <- 0.7 * exp(person_log_lik(fit$irt_model, fit$responses))
  p <- regular / (regular + 0.3 / 3^6)
  expect_close(found$p[, "regular"], p, 1e-5)
  expect_close(found$theta, p * predict(fit)$theta, 1e-4)
  expect_close(found$log_lik, log(regular / p), 1e-5)
})
