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
