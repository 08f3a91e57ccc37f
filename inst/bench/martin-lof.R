# 1,000 Martin-Loef replicates against psychotools's 3,000 refits alone.
# Run from the package root: Rscript inst/bench/martin-lof.R [phq9.csv]
# Without a file of PHQ-9 responses it simulates data of their shape.
library(irtcheck)
source("inst/bench/harness.R")

set.seed(1)
file <- commandArgs(trailingOnly = TRUE)[1L]
scores <- as.matrix(
  if (is.na(file)) simulate_responses(600, 9, 4) else utils::read.csv(file)
)
subscales <- list(c(1, 2, 6, 9), c(3, 4, 5, 7, 8))

refit_all <- function() {
  for (items in c(list(1:9), subscales)) {
    psychotools::pcmodel(scores[, items], hessian = FALSE)
  }
}

report_ratio(
  "Martin-Loef, 600 x 9",
  seconds(function() martin_lof_test(scores, subscales, 1000, cores = 1), 7L),
  seconds(function() replicate(1000, refit_all()), 1L),
  target = 100
)
