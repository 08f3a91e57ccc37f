# One turn of the loop for each kind of cause that has a term, and for each kind
# of model: fit, check, suggest_model(), fit again, check again.
#
# Each case has the `causes` that must be found and then resolved, as in
# "weak: item3", and `fit()`, which fits the first model.

sample_well <- function(model, data, ...) {
  brms::brm(
    model, data, ...,
    chains = 1, warmup = 300, iter = 700, seed = 1, refresh = 0, init = 0
  )
}

long_items <- function(n_persons, n_items, n_categories, ...) {
  simulate_responses(n_persons, n_items, n_categories, ..., format = "long")
}

# Half of the items are worded negatively, which makes them harder. The third is
# harder still, or with `drift` becomes so.
explained_items <- function(drift = FALSE) {
  data <- expand.grid(
    id = 1:250, item = paste0("item", 1:8), time = seq_len(1L + drift)
  )
  data$negative <- as.integer(data$item) %% 2L
  own <- (data$item == "item3") * if (drift) data$time - 1 else 1
  logit <- rnorm(250)[data$id] + 0.6 - 0.8 * data$negative - 1.4 * own
  transform(data, response = rbinom(nrow(data), 1L, plogis(logit)))
}

# A pair in whether symptoms are present, and a weak item in their severity.
faulty_symptoms <- function() {
  data <- long_items(400, 6, 4, slopes = c(1.5, 1.5, 1.5, 1.5, 0.2, 1.5))
  data$nonzero <- long_items(
    400, 6, 2,
    locations = -1, dependent_items = 1:2, dependence = 0.8
  )$response
  data$severity <- data$response
  data$response <- data$response * data$nonzero
  data
}

item_prior <- prior(normal(0, 3), class = b)
two_pl <- bf(
  response ~ exp(logslope) * theta + easiness,
  theta ~ 0 + (1 | id), easiness ~ 0 + item, logslope ~ 0 + item,
  nl = TRUE
)
two_pl_prior <- prior(constant(1), class = sd, nlpar = theta) +
  prior(normal(0, 3), nlpar = easiness) +
  prior(normal(0, 0.5), nlpar = logslope)

loop <- function(causes, model, data, ..., by = NULL) {
  list(causes = causes, by = by, fit = function() sample_well(model, data, ...))
}

loops <- list(
  dimension = loop(
    "dimension: item1, item2, item3, item4",
    response ~ 0 + item + (1 | id),
    long_items(400, 10, 2, testlets = 1:4, testlet_sd = 2),
    family = bernoulli(), prior = item_prior
  ),
  dependent = loop(
    "dependent: item2, item5", response | thres(gr = item) ~ 1 + (1 | id),
    long_items(250, 7, 3, dependent_items = c(2, 5), dependence = 0.7),
    family = acat()
  ),
  dif = loop(
    "dif: item4",
    bf(response ~ 1 + (1 | item) + (1 | id), unused = ~group),
    long_items(400, 8, 2, dif_items = 4, dif = 1.6, impact = 0.5),
    family = bernoulli("probit"), by = "group"
  ),
  weak = loop(
    "weak: item3", response ~ 0 + item + (1 | id),
    long_items(400, 8, 2, slopes = replace(rep(1.8, 8), 3, 0.2)),
    family = bernoulli(), prior = item_prior + prior(normal(0, 2), class = sd)
  ),
  steep = loop(
    "steep: item4", response | thres(gr = item) ~ 1 + (1 | id),
    long_items(350, 7, 3, slopes = replace(rep(0.9, 7), 4, 3)),
    family = acat()
  ),
  slopes = loop(
    "slopes", response ~ 1 + (1 | item) + (1 | id),
    long_items(500, 8, 2, slopes = rep(c(0.8, 2.4, 1.1, 1.8), 2)),
    family = bernoulli()
  ),
  level = loop(
    "difficulty: item3", bf(response ~ negative + (1 | id), unused = ~item),
    explained_items(),
    family = bernoulli()
  ),
  drift = loop(
    "difficulty: item3", bf(response ~ 0 + item + (1 | id), unused = ~time),
    explained_items(drift = TRUE),
    family = bernoulli(), prior = item_prior
  ),
  thresholds = loop(
    "difficulty: item2", response ~ 1 + (1 | item) + (1 | id),
    within(long_items(300, 6, 3), {
      middle <- item == "item2" & response == 2 & id %% 4 != 0
      response[middle] <- ifelse(id[middle] %% 4 == 1, 1, 3)
    }),
    family = acat()
  ),
  reversed = loop(
    "reversed: item2", response | thres(gr = item) ~ 1 + (1 | id),
    long_items(250, 6, 3, reversed_items = 2),
    family = cumulative()
  ),
  non_linear = loop(
    "dimension: item1, item2, item3", two_pl,
    long_items(400, 10, 2, slopes = 1.5, testlets = 1:3, testlet_sd = 1.5),
    family = bernoulli(), prior = two_pl_prior
  ),
  hurdle = loop(
    c("dependent: item1, item2", "weak: item5"), symptom_formula(),
    faulty_symptoms(),
    family = hurdle_acat(), stanvars = hurdle_acat_stanvars(),
    prior = hurdle_prior
  ),
  two_responses = loop(
    c("dependent: item1, item2", "weak: item5"),
    bf(nonzero ~ 0 + item + (1 | g | id), family = bernoulli()) +
      bf(
        severity | subset(nonzero) + thres(gr = item) ~ 1 + (1 | g | id),
        family = acat()
      ) +
      set_rescor(FALSE),
    faulty_symptoms()
  )
)

# With subset(), brms gives the likelihood of one response at a time.
elpd_by_row <- function(fit) {
  unlist(lapply(fit$formula$responses %||% list(NULL), function(resp) {
    suppressWarnings(brms::loo(fit, resp = resp))$pointwise[, "elpd_loo"]
  }))
}

check_loop <- function(case, fit_kept) {
  loop <- loops[[case]]
  checked <- function(fit) {
    suppressWarnings(suppressMessages(check_irt(fit, by = loop$by, seed = 1)))
  }
  first <- fit_kept(paste0("loop-", case), loop$fit)
  before <- checked(first)
  s <- suggest_model(first, before)
  second <- fit_kept(paste0("loop-", case, "-next"), function() {
    sample_well(s$formula, s$data, prior = s$prior, stanvars = s$stanvars)
  })
  change <- compare_checks(before, checked(second))
  gain <- elpd_by_row(second) - elpd_by_row(first)
  se <- sd(gain) * sqrt(length(gain))
  named <- sub(": NA$", "", paste0(change$kind, ": ", change$items))
  cat(sprintf("  elpd gains %.1f (SE %.1f)\n", sum(gain), se))
  cat(sprintf("  %s: %s\n", change$status, named), sep = "")
  expect_true(all(loop$causes %in% named[change$status == "resolved"]))
  expect_gt(sum(gain), se)
  divergent <- brms::nuts_params(second, pars = "divergent__")$Value
  expect_lt(mean(divergent), 0.05)
}
