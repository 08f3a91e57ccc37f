# Causes in posterior draws, and the test of the items' levels. From the top of
# the source tree:
#
#   Rscript inst/calibration/drawn-causes.R PART N [first seed]
#
# PART is "causes", "levels" or "alarms", and N the number of data sets for each
# row.
library(irtcheck)
source("inst/calibration/workers.R")
`%||%` <- rlang::`%||%`
source("inst/calibration/causes-designs.R")
source("tests/testthat/helper-posteriors.R")
options(cli.progress_show_after = Inf)

# Two tests and two sample sizes take turns.
design_of <- function(seed) {
  binary <- seed %% 2L == 0L
  list(
    n_persons = if (seed %% 4L < 2L) 500L else 2000L, missing = 0,
    n_items = if (binary) 20L else 10L, n_categories = if (binary) 2L else 4L,
    model = "rasch"
  )
}

planted_causes <- function(fault, seed) {
  data <- planted_data(c(design_of(seed), fault = fault))
  draws <- rasch_posterior(data$responses[names(data$responses) != "group"])
  score_causes(find_causes(draws, by = data$responses["group"]), data$planted)
}

# A testlet that the model has, and perhaps a second one that it lacks.
beside_testlet <- function(lacks, seed) {
  responses <- simulate_responses(
    800, 16,
    testlets = c(list(1:5), if (lacks) list(9:12)), testlet_sd = 1.5
  )
  causes <- find_causes(testlet_posterior(responses, list(1:5)))
  score_causes(causes, if (lacks) list(plant("dimension", 9:12)))
}

# Items whose thresholds follow from three properties and shared steps, and with
# `waves` also from a trend. The first item departs from that by `fault`.
explained_items <- function(fault, waves, seed) {
  design <- design_of(seed)
  top <- design$n_categories - 1L
  n <- design$n_items %/% waves
  item <- rep(seq_len(n), waves)
  wave <- rep(seq_len(waves), each = n)
  properties <- cbind(sample(n) %% 2L, stats::rnorm(n), sample(n) %% 3L == 0L)
  x <- cbind(
    properties[rep(item, each = top), ],
    diag(top)[rep(seq_len(top), length(item)), ]
  )
  steps <- seq(-1, 1, length.out = top) * (top > 1L)
  thresholds <- matrix(x %*% c(0.6, 0.5, -0.7, steps - 0.1), top)
  own <- item == 1L
  thresholds[, own] <- thresholds[, own] + switch(fault,
    none = 0, mean = 0.7, shares = -0.8 * steps,
    drift = rep(0.8 * (wave[own] - 1.5), each = top)
  )
  theta <- stats::rnorm(design$n_persons, sd = 1.2)
  scores <- apply(thresholds, 2L, function(own) {
    logits <- outer(theta, 0:top) - rep(cumsum(c(0, own)), each = length(theta))
    max.col(logits - log(stats::rexp(length(logits)))) - 1L
  })
  rasch_posterior(scores, x, 400L, paste0("item", item))
}

level_cause <- function(...) {
  score_causes(find_causes(explained_items(...)), list(plant("difficulty", 1L)))
}

level_alarm <- function(waves, seed) {
  items <- item_fit(explained_items("none", waves, seed))
  c(flagged = any(items$p_level <= 0.05))
}

parts <- list(
  causes = c(
    lapply(rlang::set_names(c("none", names(planters), "three")), function(x) {
      function(seed) planted_causes(x, seed)
    }),
    "a modelled testlet" = function(seed) beside_testlet(FALSE, seed),
    "a testlet beside it" = function(seed) beside_testlet(TRUE, seed)
  ),
  levels = list(
    mean = function(seed) level_cause("mean", 1L, seed),
    shares = function(seed) level_cause("shares", 1L, 2L * seed + 1L),
    drift = function(seed) level_cause("drift", 2L, seed)
  ),
  alarms = list(
    "one wave" = function(seed) level_alarm(1L, seed),
    "two waves" = function(seed) level_alarm(2L, seed)
  )
)

arguments <- commandArgs(trailingOnly = TRUE)
seeds <- as.integer(
  c(arguments[-(1:2)], 1L)[1L]
) + seq_len(as.integer(arguments[2L]))
for (name in names(parts[[arguments[1L]]])) {
  shares <- round(100 * mean_figures(seeds, function(seed) {
    set.seed(seed + 1000L * match(name, names(parts[[arguments[1L]]])))
    parts[[arguments[1L]]][[name]](seed)
  }), 1L)
  cat(sprintf("%-20s", name), sprintf("%s %5.1f ", names(shares), shares), "\n")
}
