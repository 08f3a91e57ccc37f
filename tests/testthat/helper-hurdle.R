# Long data from the hurdle partial credit model. Item i has `top[i]` as its
# highest score, and its label has a space. `tie_hurdle` and `tie_severity` are
# the SDs of an effect that the first two items share in that part. The true
# parameters are in the attribute "truth".
simulate_symptoms <- function(persons, top = c(3, 2, 4, 3), tie_hurdle = 0,
                              tie_severity = 0) {
  items <- length(top)
  severity <- rnorm(persons)
  truth <- list(
    severity = severity,
    absence = -0.6 * severity + 0.8 * rnorm(persons),
    hu = seq(-1, 0, length.out = items),
    thresholds = lapply(top, function(k) seq_len(k - 1) - k / 2)
  )
  id <- rep(seq_len(persons), items)
  item <- rep(seq_len(items), each = persons)
  shared <- function(sd) rnorm(persons, sd = sd)[id] * (item <= 2)
  hu <- plogis(truth$hu[item] + truth$absence[id] + shared(tie_hurdle))
  mu <- severity[id] + shared(tie_severity)
  score <- vapply(seq_along(id), function(row) {
    odds <- exp(cumsum(c(0, mu[row] - truth$thresholds[[item[row]]])))
    sample.int(length(odds), 1L, prob = odds)
  }, integer(1))
  labels <- paste("symptom", letters[seq_len(items)])
  structure(
    data.frame(
      id = id, item = factor(labels[item], labels),
      response = score * (runif(length(id)) > hu)
    ),
    truth = truth
  )
}

hurdle_fixture <- function() {
  testthat::skip_if_not_installed("brms")
  readRDS(testthat::test_path("fixtures", "hurdle-fit.rds"))
}

symptom_formula <- function() {
  brms::bf(
    response | thres(gr = item) ~ 1 + (1 | g | id),
    hu ~ 0 + item + (1 | g | id)
  )
}

# Draws by rows by scores for a fit of symptom_formula(), from its named
# parameters and the definition of the model.
oracle_hurdle_epred <- function(fit) {
  draws <- as.matrix(fit)
  pick <- function(prefix) {
    draws[, startsWith(colnames(draws), prefix), drop = FALSE]
  }
  data <- fit$data
  epred <- array(0, c(nrow(draws), nrow(data), max(data$response) + 1))
  for (row in seq_len(nrow(data))) {
    item <- gsub(" ", "", data$item[row])
    id <- data$id[row]
    hu <- plogis(
      pick("b_hu_")[, as.integer(data$item[row])] +
        pick(sprintf("r_id__hu[%d,", id))[, 1]
    )
    steps <- pick(sprintf("r_id[%d,", id))[, 1] -
      pick(sprintf("b_Intercept[%s,", item))
    odds <- exp(t(apply(cbind(0, steps), 1, cumsum)))
    epred[, row, 0:ncol(odds) + 1] <- cbind(hu, (1 - hu) * odds / rowSums(odds))
  }
  epred
}

# Each draw's log-likelihood as Stan computed it for a fit of
# symptom_formula(): lp__ less the priors and the log Jacobian of the bounds.
stan_log_likelihood <- function(fit) {
  draws <- as.matrix(fit)
  standardized <- function(prefix, sd) {
    draws[, startsWith(colnames(draws), prefix), drop = FALSE] / sd
  }
  sd_mu <- draws[, "sd_id__Intercept"]
  sd_hu <- draws[, "sd_id__hu_Intercept"]
  rho <- draws[, "cor_id__Intercept__hu_Intercept"]
  z_mu <- standardized("r_id[", sd_mu)
  z_hu <- (standardized("r_id__hu[", sd_hu) - rho * z_mu) / sqrt(1 - rho^2)
  unname(
    draws[, "lp__"] - draws[, "lprior"] -
      rowSums(dnorm(cbind(z_mu, z_hu), log = TRUE)) -
      log(sd_mu * sd_hu * (1 - rho^2))
  )
}

# Fits with arbitrary draws; see fake_fit().
hurdle_fit <- function(data = withr::with_seed(1, simulate_symptoms(40)),
                       formula = symptom_formula(), ...) {
  skip_if_not_installed("brms")
  fake_fit(formula, data, hurdle_acat(), stanvars = hurdle_acat_stanvars(), ...)
}

two_response_fit <- function(data = withr::with_seed(1, simulate_symptoms(40)),
                             gate = nonzero ~ 0 + item + (1 | g | id),
                             severity = response | subset(nonzero) +
                               thres(gr = item) ~ 1 + (1 | g | id),
                             link = "logit", family = brms::acat(), ...) {
  skip_if_not_installed("brms")
  if (is.null(data$nonzero)) data$nonzero <- as.integer(data$response > 0)
  formula <- brms::bf(gate, family = brms::bernoulli(link)) +
    brms::bf(severity, family = family) + brms::set_rescor(FALSE)
  fake_fit(formula, data, family = NULL, ...)
}

# The two parts as ordinary irt_draws(), from draws x rows x scores from 0.
oracle_parts <- function(epred, data, response = data$response) {
  above <- epred[, , -1, drop = FALSE]
  list(
    hurdle = made_up_draws(
      matrix(1 - epred[, , 1], nrow(epred)),
      response = response > 0, person = data$id, item = data$item
    ),
    pcm = made_up_draws(
      above / c(rowSums(above, dims = 2)),
      response = replace(response, response %in% 0, NA),
      person = data$id, item = data$item
    )
  )
}

# The same for two responses, of which brms predicts each on its own rows.
oracle_two_responses <- function(fit, gate = "nonzero", severity = "response") {
  data <- fit$data
  scores <- brms::standata(fit)[paste0("Y_", c(gate, severity))]
  positive <- data$nonzero == 1
  p <- brms::posterior_epred(fit, resp = gate)
  list(
    hurdle = made_up_draws(
      if (all(scores[[1]] == positive)) p else 1 - p,
      response = positive, person = data$id, item = data$item
    ),
    pcm = made_up_draws(
      brms::posterior_epred(fit, resp = severity),
      response = c(scores[[2]]),
      person = data$id[positive], item = data$item[positive]
    )
  )
}

# Draws x items.
oracle_part_infit <- function(draws) {
  p <- oracle_probabilities(draws)
  means <- oracle_means(p)
  variances <- rowSums(p * (slice.index(p, 3L) - 1 - c(means))^2, dims = 2L)
  squares <- (rep(draws$rows$score, each = nrow(p)) - means)^2
  by_item <- function(x) {
    answered <- !is.na(draws$rows$score)
    t(rowsum(t(x[, answered, drop = FALSE]), draws$rows$item[answered]))
  }
  unname(by_item(squares) / by_item(variances))
}

expect_parts_match <- function(model, parts, kind, method = "theta") {
  expect_identical(source_of(model)$kind, kind)
  q3 <- q3_statistic_hpcm(model, method = method, summary = FALSE)
  infit <- infit_statistic_hpcm(model)
  for (part in c("hurdle", "pcm")) {
    oracle <- oracle_q3(parts[[part]], method = method)
    expect_false(all(is.na(oracle)))
    expect_close(q3_matrix(q3[[part]]), oracle, 1e-8)
    expect_close(
      q3_matrix(infit[[part]], "infit"), oracle_part_infit(parts[[part]]), 1e-8
    )
  }
}

expect_hurdle_fit_matches <- function(fit, kind = "parameters", ...) {
  parts <- oracle_parts(brms::posterior_epred(fit), fit$data)
  expect_parts_match(fit, parts, kind, ...)
  expect_q3_matches(fit, kind, lowest = 0, ...)
}
