# Three schools of ten pupils. `pupil` starts from 1 in each, and `id` runs on.
school_data <- function() {
  data <- binary_data()
  data$school <- c("A", "B", "C")[(data$id - 1L) %/% 10L + 1L]
  data$pupil <- (data$id - 1L) %% 10L + 1L
  data$subscale <- data$item %in% c("I1", "I2")
  data
}

school_fit <- function(groups, data = school_data()) {
  formula <- stats::as.formula(paste("y ~ 0 + item +", groups))
  fake_fit(formula, data, brms::bernoulli())
}

test_that("ids that restart in each school are different persons", {
  nested <- c(
    "(1 | school / pupil)", "(1 | pupil:school)",
    "(1 | school / pupil / subscale)", "(1 | school:pupil:subscale)"
  )
  for (groups in nested) {
    fit <- school_fit(groups)
    expect_message(
      q3 <- q3_statistic(fit, item, pupil, summary = FALSE), "nests pupil"
    )
    fit$data$id <- school_data()$id
    expect_close(q3_matrix(q3), oracle_q3(arrays_of(fit)), 1e-8)
  }
  fit <- school_fit(nested[1L])
  persons <- suppressMessages(person_fit(fit, person_var = pupil))
  expect_identical(persons$person[c(1, 11, 30)], c("A_1", "B_1", "C_10"))
  expect_identical(persons$n_items, rep(4L, 30))
})

test_that("other ids stay as they are", {
  expect_ids_kept <- function(...) {
    fit <- school_fit(...)
    expect_identical(expect_silent(source_of(fit))$rows$persons, 1:30)
  }
  expect_ids_kept("(1 | school / id)")
  expect_ids_kept("(1 | id:subscale)")
  expect_ids_kept("(1 | id:item)")
  moved <- transform(school_data(), school = rev(school))
  waves <- rbind(cbind(school_data(), time = 1), cbind(moved, time = 2))
  expect_ids_kept("(1 | school) + (1 | id)", waves)
  expect_ids_kept("(1 | id) + (1 | school:id)", waves)
  expect_ids_kept("(1 | id / time)", waves)
  expect_ids_kept("(1 | school:id) + (1 | id:time)", waves)
})

test_that("persons and items may be combinations of variables", {
  data <- rbind(
    cbind(binary_data(), time = 2), cbind(binary_data(seed = 2), time = 10)
  )
  fit <- school_fit("time + (1 | id)", data)
  expect_identical(
    source_of(fit, "item:time")$rows$items[1:3], c("I1_2", "I1_10", "I2_2")
  )
  q3 <- q3_statistic(fit, item, id:time, summary = FALSE)
  fit$data$visit <- paste(data$id, data$time)
  oracle <- oracle_q3(arrays_of(fit, person = "visit"))
  expect_close(q3_matrix(q3), oracle, 1e-8)
  expect_error(q3_statistic(fit, item, id:wave), '"id:wave", which is not')

  alike <- list(a = c("1_1", "1"), b = c("1", "1_1"))
  expect_length(unique(variable_values(alike, "a:b")), 2L)
})

test_that("an explanatory model needs its items among the unused variables", {
  skip_if_not_installed("brms")
  formula <- y ~ subscale + (1 | id)
  fit <- fake_fit(formula, school_data(), brms::bernoulli())
  expect_error(q3_statistic(fit), "unused\\s+=\\s+~\\s+item")
  formula <- brms::bf(formula, unused = ~item)
  fit <- fake_fit(formula, school_data(), brms::bernoulli())
  expect_q3_matches(fit, "parameters")
  expect_q3_matches(fit, "parameters", method = "conditional")
})

test_that("items and persons are inferred where the formula leaves no doubt", {
  data <- long_data()
  data <- transform(
    data, who = id, what = item, subject = id, z = y > 1, sex = id %% 2
  )
  inferred <- function(formula, family = brms::bernoulli(), ...) {
    fit <- fake_fit(formula, data, family)
    expect_message(items <- item_fit(fit, ...), "from the model's formula")
    expect_identical(items$item, paste0("I", 1:4))
  }
  inferred(z ~ what + sex + x + (1 | who))
  inferred(y | thres(gr = what) ~ (1 | who) + (1 | what), brms::acat())
  inferred(z ~ (1 | what) + (1 | subject))
  inferred(z ~ (1 | what) + (1 | who), person_var = who)
  crossed <- fake_fit(z ~ (1 | what) + (1 | who), data, brms::bernoulli())
  expect_error(item_fit(crossed), "`item_var` is \"item\", which is not")
  named <- fake_fit(z ~ what + (1 | who), data, brms::bernoulli())
  expect_error(item_fit(named, item_var = item), "is not in the model's data")
})
