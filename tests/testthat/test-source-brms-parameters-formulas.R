skip_if_not_installed("brms")

# The parameters are those of the 2PL and 3PL in Bürkner (2021).
curved_fit <- function(formula, ..., family = brms::bernoulli(),
                       data = binary_data(), sd = 0.6) {
  parts <- list(
    theta = theta ~ 0 + (1 | id), beta = beta ~ 1 + (1 | i | item),
    loga = loga ~ 1 + (1 | i | item), logitg = logitg ~ 0 + item
  )
  used <- intersect(names(parts), unlist(lapply(c(formula, ...), all.vars)))
  model <- brms::bf(formula, ..., flist = unname(parts[used]), nl = TRUE)
  prior <- brms::set_prior("normal(0, 1)", nlpar = setdiff(used, "theta"))
  fake_fit(model, data, family, prior = prior, sd = sd)
}

test_that("a 2PL and a 3PL are computed in the core, at every width", {
  identity <- brms::bernoulli("identity")
  fits <- list(
    curved_fit(y ~ beta + exp(loga) * theta),
    curved_fit(
      y ~ 0.2 + 0.8 * Phi(exp(loga) * theta - beta),
      family = identity
    ),
    curved_fit(
      y ~ g + (1 - g) * inv_logit(beta + exp(loga) * theta),
      brms::nlf(g ~ inv_logit(logitg)),
      family = identity
    )
  )
  for (fit in fits) {
    expect_q3_matches(fit, "parameters", method = "conditional")
    expected <- brms::posterior_epred(fit)
    for (lanes in cpp_available_lanes()) {
      withr::local_options(irtcheck.lanes = lanes)
      expect_close(engine_rows(fit)$mean, expected, 1e-12)
    }
  }
})

test_that("signs, division, covariates and sparse rows match brms", {
  data <- binary_data(40, 5)[-c(3, 44, 45, 170), ]
  data$z <- data$id %% 3L
  data <- data[order(data$x), ]
  formulas <- list(
    y ~ -(beta - theta) / exp(-loga) + (+x) * z, y ~ beta, y ~ theta + beta,
    y ~ exp(loga * z) * (theta - beta * x)
  )
  for (formula in formulas) {
    fit <- curved_fit(formula, data = data)
    data_source <- draws_source(fit, NULL, NULL, NULL, NULL)
    expect_identical(data_source$kind, "parameters")
    expect_close(
      engine_rows(source = data_source)$mean, brms::posterior_epred(fit), 1e-12
    )
  }
})

test_that("ordinal families may have a non-linear mean and disc", {
  fit <- curved_fit(
    y | thres(gr = item) ~ exp(loga) * theta, brms::nlf(disc ~ logitg * x),
    family = brms::cumulative(), data = long_data()
  )
  expect_q3_matches(fit, "parameters")
  expect_q3_matches(fit, "parameters", method = "conditional")
})

test_that("what an item or a person has is computed once for each", {
  source <- source_of(curved_fit(y ~ exp(loga) * theta + beta))
  mu <- source$open(source_layout(source, FALSE), execution())$fixed$mu
  expect_identical(
    c(mu$first$first$n, mu$first$second$n, mu$second$n), c(4L, 30L, 4L)
  )
  expect_identical(mu$first$first$first$op, "exp")
})

test_that("a predictor that gives no probability is an error", {
  fit <- curved_fit(y ~ beta + theta, family = brms::bernoulli("identity"))
  expect_error(q3_statistic(fit), "no probabilities", class = "irtcheck_error")

  fit <- curved_fit(y ~ theta / logitg)
  fit$fit@sim$samples[[2L]]$b_logitg_itemI2[4L] <- 0
  expect_error(q3_statistic(fit), "Draw 7 ", class = "irtcheck_error")
})

test_that("a formula that brms computes otherwise is left to brms", {
  fit <- curved_fit(y ~ beta + exp(loga) * theta)
  model <- list(index = draw_index(fit))
  model$prep <- probe_model(fit, model$index)
  coefficients <- model$prep$nlpars$loga$fe$b
  model$prep$nlpars$loga$fe$b[1L, ] <- coefficients[1L, ] - 1
  expect_message(expect_null(parameter_source(model)), "differs from brms")
})
