# Shuffled rows with a few gaps, and variables for many kinds of group terms.
grouped_data <- function() {
  withr::local_seed(2)
  data <- long_data(tops = c(2, 2, 2, 2))[sample(120, 110), ]
  data$half <- sample(c(0, 0.5), 110, replace = TRUE)
  data$dose <- sample(3L, 110, replace = TRUE)
  data$rater <- sample(letters[1:3], 110, replace = TRUE)
  data$second <- sample(letters[1:3], 110, replace = TRUE)
  data$share <- sample(c(1, 3), 110, replace = TRUE)
  data
}

expect_prepared_as_by_brms <- function(fit, ...) {
  expect_identical(
    prepare_by_distinct_rows(fit, ...), brms::prepare_predictions(fit, ...)
  )
}

test_that("every kind of group term is prepared just as brms prepares it", {
  formulas <- list(
    y ~ item,
    y ~ 1 + (1 | id) + (1 | item),
    y ~ 1 + (1 + half | id),
    y ~ 1 + (1 + x || id),
    y ~ 1 + (1 | id) + (0 + half | id) + (0 + rater | item),
    y ~ 1 + (1 | id / rater),
    y ~ 1 + (cs(1) | item) + (1 | id)
  )
  for (formula in formulas) {
    expect_prepared_as_by_brms(fake_fit(formula, grouped_data(), brms::acat()))
  }
})

test_that("so are multiple memberships and monotonic slopes", {
  expect_prepared_as_by_brms(fake_fit(
    y ~ 1 + (1 | mm(rater, second, weights = cbind(share, 1))),
    grouped_data(), brms::acat(),
    extra = list(r_1_1 = 3L)
  ))
  expect_prepared_as_by_brms(fake_fit(
    y ~ mo(dose) + (mo(dose) | id), grouped_data(), brms::acat(),
    extra = list(bsp = 1L, simo_1 = 2L, r_1_2 = 30L)
  ))
})

test_that("so are terms that several predictors or responses share", {
  expect_prepared_as_by_brms(hurdle_fit())
  for (response in c("nonzero", "response")) {
    expect_prepared_as_by_brms(two_response_fit(), resp = response)
    joined <- read_two_responses(two_response_fit())$fit
    expect_prepared_as_by_brms(joined, resp = response)
  }
  curved <- brms::bf(
    y ~ exp(slope) * theta,
    theta ~ 0 + (1 | id), slope ~ 0 + (1 | item) + (0 + half | id),
    nl = TRUE
  )
  expect_prepared_as_by_brms(fake_fit(curved, grouped_data(), brms::acat()))
})

test_that("brms gets one row for each person and one for each item", {
  fit <- fake_fit(y ~ 1 + (1 | id) + (1 | item), grouped_data(), brms::acat())
  fit$row_kinds <- new.env()
  class(fit) <- c("irtcheck_distinct", class(fit))
  expect_identical(
    lengths(brms::standata(fit)[c("Y", "J_1", "Z_1_1", "J_2", "Z_2_1")]),
    c(Y = 110L, J_1 = 30L, Z_1_1 = 30L, J_2 = 4L, Z_2_1 = 4L)
  )
})

test_that("rows are alike only if they are so in every digit", {
  columns <- list(
    c(7L, 7L, 3L, 7L, 7L, 3L, 7L), rep(1, 7),
    c(0.3, 0.1 + 0.2, 0.3, 0.3, NA, NA, NA)
  )
  expect_identical(number_distinct_rows(columns), c(1:3, 1L, 4:5, 4L))
})

test_that("the data of term 1 are not taken for those of term 10", {
  names <- c("J_1", "Z_1_hu_2", "W_1_2", "J_10", "Z_10_1", "Zs_1_1", "J_lag")
  expect_identical(group_fields(rlang::set_names(names), 1L), names[1:3])
})

test_that("a term re() finds the level of every row", {
  skip_if_not_installed("brms")
  skip_if("re" %in% getNamespaceExports("brms"), "re() needs no stand-in")
  # This stands in for the versions of brms that have re(), which take each
  # row's level from the Stan data.
  rlang::local_bindings(
    re = function(gr) gr / 30,
    prepare_predictions.with_re = function(x, ...) {
      prep <- NextMethod()
      prep$dpars$mu$sp$levels <- brms::standata(x)$J_1
      prep
    },
    .env = globalenv()
  )
  formula <- brms::bf(y ~ (1 | id), disc ~ 0 + re(id))
  fit <- fake_fit(formula, grouped_data(), brms::acat())
  class(fit) <- c("with_re", class(fit))
  expect_length(prepare_by_distinct_rows(fit)$dpars$mu$sp$levels, 110L)
  expect_prepared_as_by_brms(fit)
})
