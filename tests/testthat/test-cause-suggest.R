skip_if_not_installed("brms")

# The causes as find_causes() would have them, for a fit with made-up draws.
suggested <- function(fit, ..., covariates = list()) {
  details <- list(...)
  table <- tabulate_causes(details)
  table[c("severity", "text", "remedy")] <- list("minor", "", "")
  causes <- new_causes(
    table,
    details = details[gravest_first(table)], status = "settled",
    drawn = list(variables = source_of(fit)$variables, covariates = covariates)
  )
  suggestion <- suggest_model(fit, causes)
  expect_same_model(suggestion, fit)
  suggestion
}

cause <- function(kind, items, ...) {
  new_cause(kind, as.character(items), 0.5, 0, ...)
}

stan_of <- function(formula, data, ...) {
  suppressMessages(suppressWarnings(list(
    code = as.character(brms::make_stancode(formula, data, ...)),
    data = unclass(brms::make_standata(formula, data, ...))
  )))
}

# brms must take the suggestion, and the printed code must be that very model.
expect_same_model <- function(s, fit) {
  stan <- stan_of(s$formula, s$data, prior = s$prior, stanvars = s$stanvars)
  if (!any(startsWith(s$code, "#"))) {
    frame <- list2env(
      list(fit = fit, brm = stan_of, hurdle_acat = hurdle_acat),
      parent = asNamespace("brms")
    )
    expect_identical(eval(parse(text = s$code), frame), stan)
  }
}

right_sides <- function(s, resp = NULL) {
  form <- if (is.null(resp)) s$formula else s$formula$forms[[resp]]
  vapply(
    c(list(mu = form$formula), form$pforms), function(x) deparse1(x[[3]]), ""
  )
}

priors <- function(s) {
  gsub("/+", " ", paste0(s$prior$prior, "/", prior_keys(s$prior)))
}

binary <- binary_data(30, 7)
binary$sex <- c("f", "m")[1 + binary$id %% 2]
binary$age <- binary$id / 10
binary$topic <- ifelse(
  binary$item %in% c("I1", "I2", "I3"), "it's a, b + c", "d"
)
ordinal <- long_data(30, rep(2, 6))

test_that("sets join the person's effects, and pairs stand alone", {
  fit <- fake_fit(
    brms::bf(y ~ 0 + item + (1 | g | id), unused = ~topic), binary,
    brms::bernoulli(),
    prior = brms::prior(normal(0, 3), class = b) + brms::prior(
      exponential(1), class = sd
    )
  )
  s <- suggested(
    fit, cause("dependent", c("I6", "I7")),
    cause(
      "dimension", c("I1", "I2", "I3"),
      known_as = list(column = "topic", level = "it's a, b + c")
    )
  )
  expect_identical(
    right_sides(s),
    c(mu = "0 + item + (1 + topic_it_s_a_b_c | g | id) + (0 + pair_I6_I7 | id)")
  )
  expect_identical(s$data$topic_it_s_a_b_c, as.numeric(binary$topic != "d"))
  expect_identical(s$data$pair_I6_I7, as.numeric(binary$item > "I5"))
  expect_setequal(priors(s), c("normal(0, 3) b ", "exponential(1) sd "))
  expect_match(printed(s), "causes 1 and 2.*data\\$topic == .*compare_checks")
  expect_match(knitr::knit_print(s), "```r\ndata <- fit\\$data")

  all <- suggested(
    fit, cause("dimension", c("I1", "I2", "I3")),
    cause("dimension", c("I4", "I5", "I6"))
  )
  expect_match(
    right_sides(all), "(1 | g | id) + (0 + set_1 + set_2 || id)", fixed = TRUE
  )
})

test_that("slopes make a binary model non-linear, and its priors move along", {
  fit <- fake_fit(
    y ~ sex + item + (1 | id), binary, brms::bernoulli(),
    prior = brms::prior(normal(0, 3), class = b) +
      brms::prior(normal(1, 1), class = b, coef = sexm) +
      brms::prior(normal(0, 4), class = Intercept) +
      brms::prior(exponential(1), class = sd, group = id)
  )
  s <- suggested(
    fit, cause("weak", "I2"), cause("slopes", NULL),
    cause("dependent", c("I6", "I7"))
  )
  expect_identical(right_sides(s), c(
    mu = "exp(logslope) * theta + exp(logslope) * covariates + easiness",
    theta = "0 + (1 | id) + (0 + pair_I6_I7 | id)", covariates = "0 + sex",
    easiness = "item", logslope = "0 + slope_I2 + (1 | item)"
  ))
  expect_setequal(priors(s), c(
    "normal(0, 3) b covariates", "normal(1, 1) b sexm covariates",
    "normal(0, 3) b easiness", "normal(0, 4) Intercept easiness",
    "exponential(1) sd id theta", "normal(0, 1) b slope_I2 logslope",
    "normal(0, 0.5) sd item logslope"
  ))
  expect_identical(
    colnames(stan_of(s$formula, s$data, prior = s$prior)$data$X_covariates),
    "sexm"
  )
})

test_that("a non-linear model gets terms on its trait, free of a constant SD", {
  fit <- fake_fit(
    brms::bf(
      y ~ exp(a) * theta + b, theta ~ 0 + (1 | id), a + b ~ 0 + item, nl = TRUE
    ),
    binary, brms::bernoulli(),
    prior = brms::prior(constant(1), class = sd, nlpar = theta) +
      brms::prior(
        normal(0, 1), nlpar = a
      ) + brms::prior(normal(0, 3), nlpar = b)
  )
  s <- suggested(fit, cause("dimension", c("I1", "I2", "I3")))
  expect_identical(right_sides(s)[["theta"]], "0 + (1 + set_1 | id)")
  expect_true(
    all(
      c("constant(1) sd theta", "normal(0, 2) sd set_1 id theta") %in% priors(s)
    )
  )
})

test_that("ordinal models get disc, thresholds and mirrored scores", {
  ordinal$y <- ordered(ordinal$y, labels = c("no", "some", "much"))
  fit <- fake_fit(
    y ~ (1 | item) + (1 | id), ordinal, brms::cumulative("probit")
  )
  s <- suggested(
    fit, cause("steep", "I1"), cause("reversed", "I3"),
    cause("difficulty", "I2", aspect = "shares"), cause("shape", "I4")
  )
  expect_identical(deparse1(s$formula$formula[[2]]), "y | thres(gr = steps)")
  expect_identical(right_sides(s)[["disc"]], "0 + slope_I1")
  expect_identical(s$data$steps, ifelse(ordinal$item == "I2", "I2", "others"))
  codes <- as.integer(ordinal$y)
  expect_identical(
    as.integer(s$data$y), ifelse(ordinal$item == "I3", 4L - codes, codes)
  )
  expect_identical(s$causes$modelled, s$causes$kind != "shape")
  expect_match(printed(s), "\\(shape: I4\\) is left out, as no term")
  mirrored <- suggested(rasch_fit(binary), cause("reversed", "I3"))$data$y
  expect_equal(mirrored, ifelse(binary$item == "I3", 1 - binary$y, binary$y))
})

test_that("DIF comes with a difference in ability, unless the model has one", {
  fit <- fake_fit(y ~ age + item + (1 | id), binary, brms::bernoulli())
  dif <- function(name) cause("dif", "I2", covariate = name, uniform = TRUE)
  groups <- rlang::set_names(factor(c("x", "y", NA)[1 + 1:30 %% 3]), 1:30)
  s <- suggested(
    fit, dif("age"), dif("group"), covariates = list(age = 1, group = groups)
  )
  expect_identical(
    right_sides(s)[["mu"]],
    "age + item + (1 | id) + dif_I2_age_z + group_y + dif_I2_group_y"
  )
  expect_equal(
    s$data$dif_I2_group_y, (binary$item == "I2") * (binary$id %% 3 == 1)
  )
  expect_equal(
    s$data$dif_I2_age_z, (binary$item == "I2") * c(scale(binary$age))
  )
  # Nobody is dropped for a missing covariate.
  expect_identical(stan_of(s$formula, s$data)$data$N, nrow(binary))
})

test_that("levels are freed for one item, for all, or over time", {
  twice <- rbind(transform(binary, time = 1), transform(binary, time = 2))
  fit <- fake_fit(
    brms::bf(y ~ topic + (1 | id), unused = ~ item + time), twice,
    brms::bernoulli()
  )
  level <- function(items, aspect) {
    occasions <- list(name = "time", values = list(1, 2))
    right_sides(
      suggested(
        fit, cause("difficulty", items, aspect = aspect, occasions = occasions)
      )
    )[["mu"]]
  }
  expect_identical(level("I2", "mean"), "topic + (1 | id) + level_I2")
  expect_identical(
    level(c("I2", "I4"), "mean"), "topic + (1 | id) + (1 | item)"
  )
  expect_identical(
    level("I2", "drift"), "topic + (1 | id) + time_2 + drift_I2_time_2"
  )
  expect_identical(
    level(c("I2", "I4"), "drift"), "topic + (1 | id) + time_2 + (1 | item:time)"
  )
})

test_that("in a hurdle model each term goes to its part", {
  pair <- cause("dependent", c("symptom a", "symptom b"), part = "hurdle")
  weak <- function(part) cause("weak", "symptom c", part = part)
  s <- suggested(hurdle_fit(), pair, weak("pcm"), weak("hurdle"))
  expect_identical(right_sides(s)[c("mu", "hu", "theta", "thetahu")], c(
    mu = "exp(logslope) * theta", hu = "exp(logslopehu) * thetahu + easinesshu",
    theta = "0 + (1 | g | id)",
    thetahu = "0 + (1 | g | id) + (0 + pair_symptom_a_symptom_b | id)"
  ))
  expect_match(printed(s), "stanvars = s\\$stanvars")

  s <- suggested(
    two_response_fit(), pair, weak("pcm"), cause("reversed", "symptom d")
  )
  expect_match(right_sides(s, "nonzero"), "pair_symptom_a_symptom_b")
  expect_identical(right_sides(s, "response")[["disc"]], "0 + slope_symptom_c")
  expect_match(s$causes$why_not[1], "no single column")
})

test_that("a check's own causes are taken, whole or in part, and no others", {
  fit <- irt_example_fit()
  check <- check_irt(fit, seed = 1)
  expect_match(check$causes$remedy, "^Give .*: suggest_model\\(\\) writes")
  expect_same_model(suggest_model(fit, check), fit)
  expect_identical(
    right_sides(suggest_model(fit, check$causes[2, ])),
    c(mu = "1 + (1 | id)", disc = "0 + slope_item7")
  )
  expect_match(
    printed(suggest_model(fit, check$causes[0, ])), "no cause to model"
  )
  expect_error(suggest_model(pcm_fit(), check), "not found for this")
  expect_error(
    suggest_model(fit, causes_of(planted(100, 5))), "not found for this"
  )
  expect_error(suggest_model(random_arrays()), "must be a <brmsfit>")
  wide <- fake_fit(
    wide_formula(list(brms::acat(), brms::acat())), wide_table(), NULL
  )
  expect_error(suggest_model(wide), "long form")
})
