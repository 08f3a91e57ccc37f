skip_if_not_installed("lme4")
wide <- wide_data(150, rep(1, 6), missing = 0.03)
dimnames(wide) <- list(NULL, c("f", "e", "d", "c", "b", "a"))
long <- stats::na.omit(data.frame(
  person = rep(150:1, each = 6), item = factor(colnames(wide), colnames(wide)),
  y = c(t(wide)), age = rep(1:150 / 150, each = 6), half = c("x", "y"),
  third = rep(c("p", "q", "r"), each = 2), school = rep(1:10, each = 90)
))
by_person <- data.frame(wide, row.names = 150:1)
glmer <- function(formula, family = "binomial", data = long, points = 0L) {
  silently(lme4::glmer(formula, data, family, nAGQ = points))
}

test_that("a glmer fit gives the statistics of our own, in input order", {
  exact <- glmer(y ~ 0 + item + (1 | person), points = 9L)
  expect_same_route(exact, by_person, "rasch", "MML")
  easiness <- unname(lme4::fixef(exact))
  expect_silent(read <- as_irt_fit(exact))
  expect_equal(coef(read)$b, mean(easiness) - easiness)
})

test_that("random items are estimated again as fixed", {
  crossed <- glmer(y ~ half + (1 | item) + (1 | person))
  expect_message(as_irt_fit(crossed), "`person` as the persons")
  expect_same_route(crossed, by_person, "rasch", "MML", within = 1e-10)
  turned <- read_glmer(glmer(y ~ (1 | item) + (1 | person)), id = "item")
  expect_identical(unname(turned$responses$scores[, "150"]), unname(wide[1L, ]))
  expect_error(person_fit(crossed, id = "age"), "`id` must be one of")
})

test_that("several factors can make up the items", {
  read <- silently(as_irt_fit(glmer(y ~ third * half + (1 | person))))
  expect_identical(coef(read)$item[1:3], c("p:x", "p:y", "q:x"))
  expect_identical(unname(read$responses$scores), unname(wide))
})

test_that("what we cannot represent is refused", {
  rasch <- y ~ item + (1 | person)
  expect_fit_refused(glmer(rasch, binomial("probit")), "probit link")
  expect_fit_refused(glmer(y ~ item + age + (1 | person)), "person covariates")
  expect_fit_refused(glmer(y ~ third + half + (1 | person)), "fixed or tied")
  expect_fit_refused(glmer(y ~ item + (half | person)), "other than intercepts")
  expect_fit_refused(glmer(y ~ item + (1 | person) + (1 | school)), "clusters")
  expect_fit_refused(glmer(rasch, data = rbind(long, long)), "at most once")
  expect_fit_refused(glmer(cbind(y, 1) ~ item + (1 | person)), "several trials")
})

test_that("rows that na.exclude pads back are no responses", {
  gaps <- transform(long, y = replace(y, 5L, NA))
  fit <- function(action) {
    silently(as_irt_fit(lme4::glmer(
      y ~ 0 + item + (1 | person), gaps, "binomial",
      nAGQ = 0L, na.action = action
    )))
  }
  expect_equal(coef(fit(na.exclude)), coef(fit(na.omit)))
})
