# Instruments with several scales. From the top of the source tree:
#
#   Rscript inst/calibration/instruments.R traits N [first seed]
#   Rscript inst/calibration/instruments.R items N [first seed]
#   Rscript inst/calibration/instruments.R cells N [first seed]
#
# N is the number of data sets for each row.
library(irtcheck)
source("inst/calibration/workers.R")
options(cli.progress_show_after = Inf)
source("tests/testthat/helper-instruments.R")

# Each has 1,000 persons, and traits that correlate 0.5 unless it says
# otherwise.
designs <- list(
  "2 x 10 binary, slopes of 1" = function() {
    instrument_data(1000, c(10, 10), 0.5, 2L, c(1, 1))
  },
  "3 x 6, four categories" = function() instrument_data(1000, c(6, 6, 6)),
  "5 x 4, five categories, 10% missing" = function() {
    x <- instrument_data(1000, rep(4, 5), 0.5, 5L)
    replace(x, matrix(runif(20000) < 0.1, 1000), NA)
  },
  "2 x 7 with a floor, three categories" = function() {
    instrument_data(1000, c(7, 7), 0.5, 3L, c(1.5, 3), shift = 1.2)
  },
  "3 x 6 that correlate 0.85" = function() {
    instrument_data(1000, c(6, 6, 6), 0.85)
  }
)

# The scales, of which the first gets an item of the second.
with_misplaced <- function(scales) {
  item <- sample(scales$b, 1L)
  scales$a <- c(scales$a, item)
  scales$b <- setdiff(scales$b, item)
  structure(scales, item = item)
}

# Half of the data sets have a misplaced item.
traits <- function(x, seed) {
  scales <- true_scales(x)
  if (seed %% 2L == 0L) scales <- with_misplaced(scales)
  check <- check_irt(x, scales = scales, iterations = 99)
  pairs <- upper.tri(check$correlations)
  error <- (check$correlations - cor(attr(x, "traits")))[pairs]
  c(mean_error = mean(error), mean_absolute_error = mean(abs(error)))
}

# The scales' own checks play no part, so they are kept short.
items <- function(x, seed) {
  named <- function(scales) {
    check_irt(x, scales = scales, iterations = 1, causes = FALSE)$misplaced
  }
  wrong <- with_misplaced(true_scales(x))
  found <- named(wrong)
  100 * c(
    named = any(found$item == attr(wrong, "item") & found$belongs_to == "b"),
    another_too = any(found$item != attr(wrong, "item")),
    in_right_structure = nrow(named(true_scales(x))) > 0L
  )
}

# The test of one dimension on tables that are too large to go through.
sparse_designs <- list(
  "150 x 24 binary in 12 subscales" = list(150, 24, 2, 12, "rasch"),
  "300 x 25 of six categories in 5" = list(300, 25, 6, 5, "rasch"),
  "500 x 28 binary in 14, 2PL" = list(500, 28, 2, 14, "2pl")
)

cells <- function(design, seed) {
  names(design) <- c("n", "items", "categories", "subscales", "model")
  labels <- rep_len(seq_len(design$subscales), design$items)
  rejects <- function(...) {
    x <- simulate_responses(design$n, design$items, design$categories, ...)
    martin_lof_test(x, labels, 39, model = design$model)$p <= 0.05
  }
  apart <- if (seed %% 5L == 0L) {
    rejects(subscales = split(seq_along(labels), labels), correlation = 0.6)
  }
  100 * c(false_alarms = rejects(), power = c(apart, NA)[1L])
}

arguments <- commandArgs(TRUE)
part <- match.arg(arguments[1L], c("traits", "items", "cells"))
seeds <- as.integer(c(arguments[-(1:2)], 1L)[1L]) - 1L +
  seq_len(as.integer(arguments[2L]))
rows <- if (part == "cells") sparse_designs else designs
for (name in names(rows)) {
  means <- signif(mean_figures(seeds, function(seed) {
    set.seed(seed)
    input <- if (part == "cells") rows[[name]] else rows[[name]]()
    get(part)(input, seed)
  }, na.rm = TRUE), 3L)
  cat(name, ": ", toString(paste(names(means), means)), "\n", sep = "")
}
