# The ways in which real fits store their draws and rows.

with_chains <- function(fit, change) {
  fit$fit@sim$samples <- lapply(fit$fit@sim$samples, change)
  fit
}

test_that("a disc that Stan saved as the constant 1 leaves a Rasch model", {
  fit <- pcm_fit(extra = list(disc = integer()))
  saved_as <- function(value) {
    with_chains(fit, function(chain) {
      chain$disc[] <- value
      chain
    })
  }
  expect_gt(sum(source_layout(source_of(saved_as(1)), TRUE)$reuses_table), 0)
  expect_q3_matches(saved_as(1), "parameters", method = "conditional")
  expect_q3_matches(saved_as(2), "parameters", method = "conditional")
})

test_that("cmdstanr's data frames, with integers and no warmup, are read", {
  fit <- with_chains(pcm_fit(extra = list(disc = integer())), function(chain) {
    chain$disc <- rep(1L, length(chain$disc))
    chain[[1]] <- -seq_along(chain[[1]])
    data.frame(chain, check.names = FALSE)
  })
  fit$fit@sim$warmup2[] <- 0
  fit$backend <- "cmdstanr"
  expect_length(source_of(fit)$ids, 14)
  expect_q3_matches(fit, "parameters")
})

test_that("draws are read in any order, across chains, at every width", {
  fit <- pcm_fit(n_draws = 33, chains = 3)
  oracle <- oracle_q3(arrays_of(fit))
  for (lanes in cpp_available_lanes()) {
    withr::local_options(irtcheck.lanes = lanes)
    # In the last, iterations follow each other although the chain changes.
    for (ids in list(1:33, 33:1, c(30, 2, 17), c(1, 13:19))) {
      q3 <- q3_statistic(fit, draw_ids = ids, summary = FALSE)
      expect_close(q3_matrix(q3), oracle[ids, ], 1e-8)
    }
  }
})

test_that("a draw that is not finite is named, if it is used", {
  fit <- pcm_fit(n_draws = 40)
  expected <- q3_statistic(fit, draw_ids = 1:26, summary = FALSE)$q3
  for (value in c(NA, NaN, Inf, -Inf)) {
    # Chain 2 starts at draw 21, after two of warmup.
    fit$fit@sim$samples[[2]][["r_id[7,Intercept]"]][c(1, 9)] <- value
    expect_error(
      q3_statistic(fit), "Draw 27 .* not a finite",
      class = "irtcheck_error"
    )
    q3 <- q3_statistic(fit, draw_ids = 1:26, summary = FALSE)
    expect_identical(q3$q3, expected)
  }
})

test_that("a variable with too few draws is an error, and not read past", {
  fit <- pcm_fit(n_draws = 40)
  length(fit$fit@sim$samples[[1]][["r_id[7,Intercept]"]]) <- 17
  expect_error(q3_statistic(fit), "Draw 16 .* not a finite")
})

test_that("a fit to imputed data gets one warning, whatever its blocks", {
  fit <- rasch_fit(family = brms::bernoulli("cloglog"), n_draws = 40)
  expected <- q3_statistic(fit, summary = FALSE)$q3
  class(fit) <- c("brmsfit_multiple", class(fit))
  withr::local_options(irtcheck.chunk_size = 16L)
  warnings <- capture_warnings(q3 <- q3_statistic(fit, summary = FALSE))
  expect_length(warnings, 1)
  expect_match(warnings, "holds only the first")
  expect_identical(q3$q3, expected)
})

test_that("rows outside subset() take no part", {
  skip_if_not_installed("brms")
  data <- transform(binary_data(), timed = as.integer(x > -0.8))
  fit <- fake_fit(
    y | subset(timed) ~ 0 + item + (1 | id), data, brms::bernoulli()
  )
  used <- data[data$timed == 1, ]
  arrays <- irt_draws(
    brms::posterior_epred(fit), NULL, used$y, used$id, used$item
  )
  q3 <- q3_statistic(fit, summary = FALSE)
  expect_close(q3_matrix(q3), oracle_q3(arrays), 1e-8)
})

test_that("rows that brms sorts for an autocorrelation keep their labels", {
  skip_if_not_installed("brms")
  data <- transform(binary_data(), position = 5L - match(item, unique(item)))
  fit <- fake_fit(
    y ~ 0 + item + (1 | id) + ar(position, id), data, brms::bernoulli(),
    extra = list(ar = 1L, sderr = integer(), err = nrow(data))
  )
  arrays <- irt_draws(
    brms::posterior_epred(fit), NULL, data$y, data$id, data$item
  )
  q3 <- q3_statistic(fit, summary = FALSE)
  expect_close(q3_matrix(q3), oracle_q3(arrays), 1e-8)
})

test_that("levels that brms drops are no items and no categories", {
  data <- long_data(tops = c(2, 2, 2))
  plain <- q3_statistic(pcm_fit(data), summary = FALSE)
  data$y <- ordered(data$y, c(0, 1, 1.5, 2, 3))
  data$item <- factor(data$item, c("I0", "I1", "I2", "I3"))
  dropped <- q3_statistic(pcm_fit(data), summary = FALSE)
  expect_identical(dropped$item_pair, plain$item_pair)
  expect_identical(dropped$q3, plain$q3)
})

test_that("labels that brms rewrites to the same text stay apart", {
  data <- long_data(tops = c(2, 2, 2))
  data$item <- factor(data$item, labels = c("a b", "ab", "a.b"))
  fit <- fake_fit(y ~ 1 + (1 | item) + (1 | id), data, brms::acat())
  expect_identical(source_of(fit)$rows$items, levels(data$item))
  expect_q3_matches(fit, "parameters")
})
