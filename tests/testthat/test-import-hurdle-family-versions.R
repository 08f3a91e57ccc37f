hurdle_code <- function(formula = symptom_formula(), ...) {
  brms::make_stancode(
    formula, hurdle_fixture()$data,
    family = hurdle_acat(), stanvars = hurdle_acat_stanvars(), ...
  )
}

test_that("brms takes zeros, and counts thresholds from the score 1", {
  data <- hurdle_fixture()$data
  stan_data <- function(data) {
    brms::make_standata(symptom_formula(), data, family = hurdle_acat())
  }
  expect_equal(c(stan_data(data)$Y), data$response)
  expect_equal(c(stan_data(data)$nthres), c(2, 1, 3, 2))
  data$response[1] <- -1
  expect_error(stan_data(data), "greater than or equal to 0|non-negative")
  data$response[1] <- 0.5
  expect_error(stan_data(data), "integer")
})

test_that("Stan accepts the generated code, which calls our likelihood", {
  skip_if_not_installed("rstan")
  code <- hurdle_code()
  expect_match(code, "target \\+= hurdle_acat(_merged)?_lpmf\\(Y\\[n\\]")
  expect_true(rstan::stanc(model_code = code)$status)
})

test_that("threads get the thresholds of their own rows", {
  skip_if_not_installed("brms")
  code <- hurdle_code(threads = brms::threading(2))
  expect_match(code, "merged_Intercept, Jthres[nn])", fixed = TRUE)
  expect_match(code, "data real Intercept", fixed = TRUE)
})

test_that("a formula without thresholds by item is told what to write", {
  skip_if_not_installed("brms")
  expect_error(
    hurdle_code(response ~ item + (1 | id)), "thres(gr = item)",
    fixed = TRUE, class = "irtcheck_error"
  )
})

test_that("only the two callers in brms get a changed answer", {
  skip_if_not_installed("brms")
  family <- hurdle_acat()
  stan_thres <- function() family$family
  family_info <- function() family[["specials"]]
  is_ordinal <- function() "ordinal" %in% family_info()
  data_response <- function() is_ordinal()

  expect_identical(family$family, "custom")
  expect_true(is_ordinal())
  version <- brms_version()
  expect_identical(data_response(), !rejects_ordinal_zero(version))
  expect_identical(stan_thres() != "custom", allows_one_hurdle_family(version))
})

test_that("each accessor acts only in the versions that need it", {
  versions <- c("2.18.0", "2.19.0", "2.21.0", "2.22.0", "2.23.0", "2.24.0")
  where <- function(needs) Filter(\(v) needs(package_version(v)), versions)
  expect_identical(where(rejects_ordinal_zero), "2.18.0")
  expect_identical(where(allows_one_hurdle_family), c("2.22.0", "2.23.0"))
})
