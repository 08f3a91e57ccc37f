test_that("ML follows known items that lie far from 0", {
  withr::local_seed(1)
  items <- data.frame(a = 1.3, b = seq(3, 7, length.out = 20))
  scores <- 1.3 * outer(rnorm(200, 5), items$b, "-") + rlogis(4000) > 0
  far <- person_fit(scores, items = items, ability_method = "ML")
  items$b <- items$b - 5
  near <- person_fit(scores, items = items, ability_method = "ML")
  expect_equal(far$lzstar[!far$extreme], near$lzstar[!far$extreme])
})

test_that("the prior does not move ML's limits", {
  fit <- fit_irt(withr::with_seed(1, simulate_responses(200, 5)), "2pl")
  abilities <- coef(fit, "persons", ability_method = "ML", mu = 1, sigma = 2)
  expect_identical(range(abilities$theta), c(-4, 4))
})

test_that("a fit that shifted its scores does not misread new ones", {
  scores <- withr::with_seed(1, as.matrix(simulate_responses(200, 5, 3)))
  fit <- suppressMessages(fit_irt(scores + 1))
  low <- which(apply(scores, 1, max) == 1)[1:2]
  expect_error(person_fit(scores[low, ] + 1, items = fit), "may count from 1")
  expect_equal(
    person_fit(scores[low, ], items = fit)$theta, person_fit(fit)$theta[low]
  )
})

test_that("an item that the fit left out is left out of new responses", {
  scores <- withr::with_seed(1, simulate_responses(100, 5))
  scores$easy <- 1L
  fit <- suppressMessages(fit_irt(scores))
  expect_message(persons <- person_fit(scores, items = fit), "easy")
  expect_equal(persons$lzstar, person_fit(fit)$lzstar)
})

test_that("new responses must give their words the fit's scores", {
  scores <- withr::with_seed(1, simulate_responses(100, 4, 3))
  scores[1, ] <- 2L
  words <- as.data.frame(lapply(scores, ordered, 0:2, c("no", "some", "much")))
  suppressMessages({
    fit <- fit_irt(words)
    expect_identical(person_fit(words[1, ], items = fit)$score, 8L)
    expect_error(person_fit(droplevels(words[1, ]), items = fit), "same levels")
  })
})
