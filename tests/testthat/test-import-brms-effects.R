described_data <- function(n_persons = 40) {
  data <- binary_data(n_persons, 6)
  data$topic <- c("b", "b", "a", "a", "a", "c")[as.integer(factor(data$item))]
  data$first <- as.numeric(data$item %in% c("I1", "I2"))
  data$sex <- c("f", "m")[1 + data$id %% 2]
  data$age <- data$id / 10
  data
}

terms_of <- function(formula, ...) {
  source_of(
    fake_fit(formula, described_data(), brms::bernoulli(), ...)
  )$own_terms(NULL)
}

test_that("sets are read from the design, however they are written", {
  skip_if_not_installed("brms")
  topics <- list(c("I3", "I4", "I5"), c("I1", "I2"))
  sets <- function(formula) unname(terms_of(formula)$sets)
  expect_identical(sets(y ~ item + (1 | id)), list())
  expect_identical(sets(y ~ item + (0 + topic | id)), topics)
  expect_identical(sets(y ~ item + (1 | id) + (1 | id:topic)), topics)
  expect_identical(sets(y ~ item + (1 + first || id)), topics[2])
  expect_identical(
    terms_of(y ~ item + (1 + x | id))$others, "the person effect of x"
  )
})

test_that("DIF is told from a difference in ability", {
  skip_if_not_installed("brms")
  expect_identical(terms_of(y ~ item + sex + age + (1 | id))$dif, list())
  expect_identical(
    terms_of(y ~ item + sex + age + first:age + (1 | id))$dif,
    list(age = c("I1", "I2"))
  )
})

test_that("traits are brms's own effects, and the general one has covariates", {
  skip_if_not_installed("brms")
  data <- described_data()
  fit <- fake_fit(
    y ~ 0 + item + age + (1 + first | id) + (1 | id:topic), data,
    brms::bernoulli()
  )
  traits <- source_of(fit)$traits(1:10)
  expect_named(traits, c("general", "first", paste("topic", c("a", "b", "c"))))
  effects <- brms::ranef(fit, summary = FALSE)
  age <- outer(1:40 / 10, brms::fixef(fit, summary = FALSE)[, "age"])
  expect_close(traits$general, t(effects$id[, , "Intercept"]) + age, 1e-12)
  expect_close(traits$first, t(effects$id[, , "first"]), 1e-12)
  expect_close(
    traits$`topic b`, t(effects$`id:topic`[, paste0(1:40, "_b"), 1]), 1e-12
  )
})

test_that("each trait has a reliability, and the general one is marginal", {
  skip_if_not_installed("brms")
  fit <- fake_fit(
    y ~ 0 + item + (1 + first | id), described_data(400), brms::bernoulli(),
    n_draws = 60
  )
  # Posterior means that hold 60% and 20% of each effect's variance.
  for (chain in 1:2) {
    draws <- fit$fit@sim$samples[[chain]]
    for (effect in c("Intercept", "first")) {
      own <- grep(paste0(",", effect, "]"), names(draws))
      share <- c(Intercept = 0.6, first = 0.2)[[effect]]
      means <- sqrt(share) * scale(withr::with_seed(nchar(effect), rnorm(400)))
      draws[own] <- Map(
        function(x, mean) mean + x / 0.6 * sqrt(1 - share), draws[own], means
      )
    }
    fit$fit@sim$samples[[chain]] <- draws
  }
  scale <- describe_scale(fit)
  expect_identical(scale$traits$trait, c("general", "first"))
  expect_close(scale$traits$reliability, c(0.6, 0.2), 0.02)
  expect_true(
    all(scale$traits$lower < c(0.6, 0.2) & scale$traits$upper > c(0.6, 0.2))
  )
  expect_identical(scale$reliability$marginal, scale$traits$reliability[1])
  expect_match(printed(scale), "traits, with 95% intervals: general 0.[56]")
  expect_identical(
    describe_scale(hurdle_fit())$traits$trait,
    c("general (severity)", "general (presence)")
  )
})
