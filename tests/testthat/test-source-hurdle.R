symptoms <- withr::with_seed(1, simulate_symptoms(40))

test_that("a real fit's parts and whole match the oracle, by either method", {
  fit <- hurdle_fixture()
  parts <- oracle_parts(oracle_hurdle_epred(fit), fit$data)
  expect_parts_match(fit, parts, "parameters")
  expect_hurdle_fit_matches(hurdle_fit(n_draws = 2), method = "conditional")
})

test_that("untidy data match: no zeros, only zeros, gaps, shuffled rows", {
  data <- symptoms
  data$response[data$item == "symptom a" & data$response == 0] <- 1
  data$response[data$id == 2] <- 0
  data <- data[!(data$id == 2 & data$item == "symptom a"), ]
  data <- withr::with_seed(1, data[sample(nrow(data), 150), ])
  expect_hurdle_fit_matches(hurdle_fit(data))
})

test_that("other predictors of hu match", {
  data <- transform(symptoms, age = id / 20)
  with_hu <- function(...) {
    brms::bf(response | thres(gr = item) ~ 1 + (1 | id), ...)
  }
  skip_if_not_installed("brms")
  expect_hurdle_fit_matches(hurdle_fit(data, with_hu(hu ~ age + factor(item))))
  expect_hurdle_fit_matches(hurdle_fit(data, with_hu(hu = 0.3)))

  curved <- with_hu(brms::nlf(hu ~ a^2 - 1), a ~ 0 + item + (1 | id))
  expect_hurdle_fit_matches(hurdle_fit(data, curved), "brms blocks")
})

test_that("person_fit() scores a hurdle fit from 0", {
  fit <- hurdle_fixture()
  persons <- person_fit(fit, method = "theta")
  expect_equal(persons$score, unname(c(rowsum(fit$data$response, fit$data$id))))
  epred <- oracle_hurdle_epred(fit)
  logs <- ifelse(epred > 0, log(epred), 0)
  means <- rowSums(epred * logs, dims = 2)
  by_person <- function(x) rowsum(t(x), fit$data$id)
  lz <- by_person(brms::log_lik(fit) - means) /
    sqrt(by_person(rowSums(epred * logs^2, dims = 2) - means^2))
  expect_close(persons$lz, rowMeans(lz), 1e-8)
})

test_that("a single draw matches", {
  expect_hurdle_fit_matches(hurdle_fit(n_draws = 1, chains = 1))
})

test_that("another package's hurdle_acat is read from its parameters", {
  fit <- hurdle_fixture()
  expected <- q3_statistic_hpcm(fit, summary = FALSE)
  fit$formula$family <- fit$family <- brms::custom_family(
    "hurdle_acat",
    dpars = c("mu", "hu"), links = c("identity", "logit"), type = "int",
    specials = c("ordinal", "extra_cat"), env = emptyenv()
  )
  fit$formula$family$thres <- hurdle_fixture()$formula$family$thres
  actual <- q3_statistic_hpcm(fit, summary = FALSE)
  expect_identical(actual$hurdle$q3, expected$hurdle$q3)
  expect_identical(actual$pcm$q3, expected$pcm$q3)
})

test_that("hurdle_cumulative matches, with and without a kernel for its link", {
  skip_if_not_installed("brms", "2.19.0")
  fit_with <- function(link, formula = symptom_formula()) {
    fake_fit(formula, symptoms, brms::hurdle_cumulative(link))
  }
  expect_hurdle_fit_matches(fit_with("logit"))
  expect_hurdle_fit_matches(fit_with("cloglog"), "brms blocks")
  expect_hurdle_fit_matches(fit_with("probit", brms::bf(
    response ~ item + (1 | id), hu ~ 1 + (1 | id), disc ~ 0 + (1 | item)
  )))
})

test_that("severity is not lost where hu rounds to 1", {
  fit <- hurdle_fit()
  parts <- oracle_parts(brms::posterior_epred(fit), fit$data)
  for (chain in 1:2) fit$fit@sim$samples[[chain]]$b_hu_itemsymptoma[] <- 60
  expect_true(all(brms::posterior_epred(fit)[, 1:40, 1] == 1))
  q3 <- q3_statistic_hpcm(fit, summary = FALSE)
  expect_close(q3_matrix(q3$pcm), oracle_q3(parts$pcm), 1e-8)

  arrays <- function(above) {
    epred <- c(rep(1, 10 * 160), above * parts$pcm$epred)
    irt_draws(
      array(epred, c(10, 160, 5)), NULL, symptoms$response, symptoms$id,
      symptoms$item,
      lowest = 0
    )
  }
  q3 <- suppressWarnings(q3_statistic_hpcm(arrays(1e-30), summary = FALSE))
  expect_close(q3_matrix(q3$pcm), oracle_q3(parts$pcm), 1e-8)
  expect_error(
    infit_statistic_hpcm(arrays(0)), "no probability to the scores above 0",
    class = "irtcheck_error"
  )
})

test_that("a given yrep serves the hurdle, and severity draws its own", {
  epred <- random_epred(transform(symptoms, y = response + 1), n_draws = 200)
  yrep <- matrix(rev(symptoms$response), 200, 160, byrow = TRUE)
  draws <- with(symptoms, irt_draws(epred, yrep, response, id, item, 0))
  parts <- oracle_parts(epred, symptoms)
  expect_parts_match(draws, parts, "arrays")
  expect_close(
    q3_matrix(q3_statistic_hpcm(draws, summary = FALSE)$hurdle, "q3_rep"),
    oracle_q3(parts$hurdle, scores = yrep > 0), 1e-8
  )

  withr::local_seed(1)
  rows <- engine_rows(source = hurdle_sources(source_of(draws))$pcm)
  expect_identical(is.na(rows$score_rep[1, ]), symptoms$response == 0)
  z <- (rows$score_rep - rows$mean) / sqrt(rows$variance)
  expect_lt(abs(mean(z, na.rm = TRUE)), 4 / sqrt(sum(!is.na(z))))
  expect_equal(mean(z^2, na.rm = TRUE), 1, tolerance = 0.05)
})

test_that("an item with no score above 1 is named, and has no severity", {
  data <- symptoms
  data$response[data$item == "symptom b"] <- 0:1
  epred <- random_epred(transform(data, y = response + 1))
  draws <- irt_draws(epred, NULL, data$response, data$id, data$item, 0)
  expect_message(q3 <- q3_statistic_hpcm(draws), '"symptom b" has no score')
  expect_false(anyNA(q3$hurdle$q3_obs))
  expect_identical(
    is.na(q3$pcm$q3_obs),
    q3$pcm$item_1 == "symptom b" | q3$pcm$item_2 == "symptom b"
  )
})

test_that("persons who share a table given the total lose nothing by it", {
  for (source in hurdle_sources(source_of(hurdle_fit()))) {
    expect_gt(sum(source_layout(source, TRUE)$reuses_table), 0)
    shared <- engine_rows(method = "conditional", source = source)
    source$rasch_terms <- NULL
    apart <- engine_rows(method = "conditional", source = source)
    expect_close(shared$mean, apart$mean, 1e-10)
  }
})

test_that("each part reads the draws of its own predictors only", {
  n_variables <- vapply(hurdle_sources(source_of(hurdle_fit())), function(x) {
    x$open(source_layout(x, FALSE), execution())$fetch(1L)$chains$n_variables
  }, 1L)
  # 8 thresholds, 40 persons, and 4 items' effects on hu.
  expect_identical(n_variables, c(hurdle = 52L, pcm = 48L))
})

test_that("only fits with a hurdle count as hurdle models", {
  expect_true(is_hurdle_model(hurdle_fixture()))
  expect_true(is_hurdle_model(two_response_fit()))
  expect_false(is_hurdle_model(pcm_fit()))
  expect_false(is_hurdle_model(symptoms))
})

test_that("a hurdle model's tests of subscores caution of skewed abilities", {
  halves <- list(1:2, 3:4)
  says <- function(fit) printed(martin_lof_test(fit, halves))
  expect_match(says(hurdle_fit()), "skewed abilities can raise false alarms")
  expect_false(grepl("skewed", says(pcm_fit())))
})

test_that("arrays of a hurdle model get the caution on subscores too", {
  data <- long_data(60, rep(3, 4))
  draws <- made_up_draws(
    random_epred(data), NULL, data$y - 1L, data$id, data$item,
    lowest = 0
  )
  cautions <- function(...) {
    check <- silently(check_irt(draws, list(1:2, 3:4), causes = FALSE, ...))
    check$about$cautions
  }
  expect_match(cautions(hurdle = TRUE), "In a hurdle model", all = FALSE)
  expect_no_match(cautions(), "In a hurdle model")
})
