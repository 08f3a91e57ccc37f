# The models that tools/live-fits fits with Stan. Between them they have what
# brms lays out in a way of its own: centred predictors, shared and grouped
# thresholds, `disc`, factor responses, wide form, and several fitting
# algorithms.

# Eleven items, so that the tenth sorts before the second as text. The rows are
# shuffled, some responses are missing, and one level of `item` is unused.
untidy_symptoms <- function() {
  data <- simulate_symptoms(40, top = rep_len(c(3, 2, 4), 11))
  data$age <- round(rnorm(40, 4, 1), 1)[data$id]
  data$id <- paste("person", data$id)
  data$item <- factor(data$item, c("not asked", rev(levels(data$item))))
  data$response[sample(nrow(data), 30)] <- NA
  data$score <- data$response + 1
  data$grade <- ordered(data$score, labels = c("no", "d", "c", "b", "a"))
  data$present <- factor(data$response > 0, labels = c("absent", "present"))
  data$nonzero <- as.integer(data$response > 0)
  data$severity <- pmax(data$response, 1)
  data[sample(nrow(data)), ]
}

# The checks compare two computations on the same draws, so the chains need
# not have converged.
fit_briefly <- function(model, ..., data = untidy_symptoms(), fitter = brm) {
  fitter(
    model,
    data = data, ..., chains = 1, warmup = 40, iter = 60, seed = 1,
    control = list(max_treedepth = 5), refresh = 0
  )
}

# CmdStan rounds what it writes, and these draws are compared with their `lp__`.
unrounded <- function(fitter, ...) {
  rounds <- identical(getOption("brms.backend"), "cmdstanr")
  if (rounds) fitter(..., sig_figs = 18) else fitter(...)
}

hurdle_prior <- prior(normal(0, 3), class = b, dpar = hu)

# A case that calls fit_case() reuses the other's compiled model.
cases <- list(
  bernoulli = function() {
    fit_briefly(present ~ age + (1 | item) + (1 | id), family = bernoulli())
  },
  variational = function() {
    update(
      fit_case("bernoulli"),
      algorithm = "meanfield", iter = 2000, output_samples = 20, seed = 1,
      refresh = 0
    )
  },
  imputed = function() {
    single <- fit_case("bernoulli")
    other <- transform(single$data, age = age + (id == "person 1"))
    fit_briefly(
      formula(single),
      data = list(single$data, other), fit = single, fitter = brm_multiple
    )
  },
  acat = function() {
    fit_briefly(score | thres(gr = item) ~ age + (1 | id), family = acat())
  },
  cumulative = function() {
    fit_briefly(
      bf(grade ~ age + (1 | item) + (1 | id), disc ~ 0 + (1 | item)),
      family = cumulative("probit"), init = 0
    )
  },
  sratio = function() {
    fit_briefly(score | thres(gr = item) ~ 1 + (1 | id), family = sratio())
  },
  cratio = function() {
    fit_briefly(
      score ~ age + item + (1 | id),
      family = cratio(threshold = "equidistant")
    )
  },
  hurdle_acat = function() {
    data <- simulate_symptoms(500)
    fit <- unrounded(
      brm, symptom_formula(),
      data = data, family = hurdle_acat(), stanvars = hurdle_acat_stanvars(),
      prior = hurdle_prior, chains = 1, iter = 400, seed = 1, refresh = 0
    )
    structure(fit, truth = attr(data, "truth"))
  },
  hurdle_factor = function() {
    data <- simulate_symptoms(40)[sample(160, 150), ]
    data$item <- as.character(data$item)
    unrounded(
      update, fit_case("hurdle_acat"),
      bf(~., hu ~ 0 + factor(item) + (1 | g | id)),
      newdata = data, iter = 60, seed = 1, refresh = 0
    )
  },
  hurdle_cumulative = function() {
    fit_briefly(
      symptom_formula(),
      family = brms::hurdle_cumulative(), prior = hurdle_prior
    )
  },
  two_responses = function() {
    fit_briefly(
      bf(nonzero ~ 0 + item + (1 | g | id), family = bernoulli()) +
        bf(
          severity | subset(nonzero) + thres(gr = item) ~ 1 + (1 | g | id),
          family = acat()
        ) +
        set_rescor(FALSE),
      data = stats::na.omit(untidy_symptoms())
    )
  },
  wide = function() {
    long <- long_data(40)
    long$item <- sub("I", "q_", long$item)
    binary <- bf(q_3 ~ 1 + (1 | p | id), family = bernoulli())
    gapped <- bf(q_4 | subset(has_q_4) ~ age + (1 | p | id), family = acat())
    data <- wide_table(long[-c(125, 130, 150), ])
    fit_briefly(
      bf(mvbind(q_1, q_2) ~ 1 + (1 | p | id), family = acat()) + binary +
        gapped + set_rescor(FALSE),
      data = data[sample(nrow(data)), ]
    )
  }
)

if (packageVersion("brms") < "2.19.0") cases$hurdle_cumulative <- NULL
