# Causes that are about persons. From the top of the source tree:
#
#   Rscript inst/calibration/respondents.R N [first seed] [row ...]
#
# N is the number of data sets for each row. They have 600 or 1,500 persons in
# turn, and are checked as Rasch or partial credit data.
library(irtcheck)
source("inst/calibration/workers.R")
options(cli.progress_show_after = Inf)

simulated <- function(n, n_items = 12L, n_categories = 5L, ...) {
  as.matrix(simulate_responses(n, n_items, n_categories, ...))
}

some_of <- function(x, share) {
  sample(nrow(x), share * nrow(x))
}

# From a point in the second half on, `instead(n)` gives the answers.
out_of_time <- function(n, share, instead) {
  x <- simulated(n, 24L, 2L, slopes = 1.3, locations = runif(24L, -1.5, 0.5))
  last <- replace(
    rep(24L, n), some_of(x, share), sample(13:21, share * n, TRUE)
  )
  replace(x, col(x) > last, instead(sum(col(x) > last)))
}

# A skewed trait, and graded items that most persons deny.
clinical <- function(n, floor = 0) {
  theta <- c(scale(rgamma(n, 2)))
  slopes <- runif(10L, 1.5, 3)
  x <- vapply(slopes, function(slope) {
    latent <- slope * theta + rlogis(n)
    findInterval(latent, slope * (runif(1L, -0.3, 0.5) + 0:3 * 0.55))
  }, integer(n))
  x[some_of(x, floor), ] <- 0L
  x
}

# Named by the kind that should be found, if any.
rows <- list(
  "straight: 5% to 10%, any answer" = function(n) {
    x <- simulated(n)
    own <- some_of(x, runif(1L, 0.05, 0.1))
    x[own, ] <- sample(0:4, length(own), TRUE)
    x
  },
  "speeded: 30%, scored 0" = function(n) out_of_time(n, 0.3, integer),
  "speeded: 30%, guessed" = function(n) {
    out_of_time(n, 0.3, function(n) rbinom(n, 1L, 0.25))
  },
  "style: 25%, ends and middle" = function(n) {
    x <- simulated(n)
    own <- some_of(x, 0.25)
    x[own, ] <- sample(
      list(c(0, 0, 2, 4, 4), c(0, 2, 2, 2, 4)), 1L
    )[[1L]][x[own, ] + 1L]
    x
  },
  "style: 12% agree" = function(n) {
    x <- simulated(n, reversed_items = sample(12L, 5L))
    own <- some_of(x, 0.12)
    x[own, ] <- sample(3:4, length(own) * 12L, TRUE)
    x
  },
  "persons: 10% at random" = function(n) {
    simulated(n, careless_persons = seq_len(n / 10))
  },
  "none: clean" = function(n) simulated(n),
  "none: skewed, graded" = clinical,
  "none: the same with a floor" = function(n) clinical(n, 0.25),
  "none: testlets, one at the end" = function(n) {
    simulated(n, 20L, 2L, testlets = list(1:4, 16:20), testlet_sd = 1.3)
  },
  "none: 3PL" = function(n) {
    simulated(
      n, 20L, 2L, slopes = runif(20L, 1, 2.2), guessed_items = 1:20,
      guessing = 0.2
    )
  }
)

score <- function(name, seed) {
  set.seed(seed + 1000L * match(name, names(rows)))
  causes <- find_causes(rows[[name]](c(600L, 1500L)[1L + seed %% 2L]))
  of_persons <- causes$kind %in% c("persons", "straight", "speeded", "style")
  planted <- sub(":.*", "", name)
  c(
    right = setequal(causes$kind[of_persons], setdiff(planted, "none")),
    item = any(!is.na(causes$items) & causes$kind != "reversed")
  )
}

arguments <- commandArgs(trailingOnly = TRUE)
seeds <- as.integer(
  c(arguments[-1L], 0L)[1L]
) + seq_len(as.integer(arguments[1L]))
chosen <- as.integer(arguments[-(1:2)])
for (name in names(rows)[if (length(chosen) > 0L) chosen else TRUE]) {
  shares <- round(100 * mean_figures(seeds, function(seed) score(name, seed)))
  cat(sprintf("%-34s", name), sprintf("%s %3.0f ", names(shares), shares), "\n")
}
