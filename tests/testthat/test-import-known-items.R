test_that("new responses must be reversed and keyed as the fit's were", {
  survey <- small_survey()
  fit <- fit_irt(read_quietly(survey, reverse = q2))
  expect_refused(person_fit(survey, items = fit), "score \"q2\" otherwise")
  alike <- person_fit(read_quietly(survey, reverse = q2), items = fit)
  expect_identical(alike$lz, person_fit(fit)$lz)

  keyed <- function(...) read_quietly(survey, key = c(...))
  fit <- fit_irt(keyed(3, 3, 3, 3, 3, 3))
  expect_refused(
    person_fit(keyed(3, 3, 3, 3, 2, 3), items = fit), "\"q5\" otherwise.*key"
  )
})

test_that("as many columns as known items are all items", {
  survey <- stats::setNames(small_survey(), c(paste0("q", 1:5), "grade"))
  known <- outer(seq(-0.8, 0.8, length.out = 6), c(-1.1, 0, 1.1), "+")
  colnames(known) <- c("b1", "b2", "b3")
  persons <- expect_silent(person_fit(survey, items = known, iterations = 50))
  expect_identical(unique(persons$n_items), 6L)
  peer <- lzpoly(survey, 4, IP = known, IRT.PModel = "PCM")
  expect_identical(ncol(peer$Matrix), 6L)
})

test_that("responses that may count from 1 are not scored silently", {
  survey <- likert_survey()
  survey[1L, ] <- 1L
  fit <- silently(fit_irt(survey, "grm"))
  score <- function(data) person_fit(data, items = coef(fit), model = "grm")
  few <- pmin(as.matrix(survey[1:3, ]), 4L)
  expect_match(said(score(few)), "hold no 0.*data - 1")
  expect_length(said(cured <- score(few - 1L)), 0L)
  expect_equal(cured$theta[1L], person_fit(fit)$theta[1L], tolerance = 1e-4)
})
