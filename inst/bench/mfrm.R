# Many-facet Rasch: JML and Q3 beside mfrmr, and 50,000 persons with 5,000
# raters. One core. Run from the package root:
#   Rscript inst/bench/mfrm.R

source("inst/bench/harness.R")
source("tests/testthat/helper-mfrm.R")
library(irtcheck)

# Each person is scored on four criteria by three raters, in five categories.
bench_ratings <- function(n_persons, n_raters) {
  set.seed(1)
  simulate_ratings(n_persons, n_raters, 4L, 3L, c(-1.5, -0.5, 0.5, 1.5))
}

fit_and_q3 <- function(data, method = "JML", min_pairs = 5L) {
  q3_statistic(fit_quietly(data, method = method), min_pairs = min_pairs)
}

mfrmr_q3 <- function(data) {
  suppressMessages(suppressWarnings(mfrmr::q3_statistic(mfrmr::fit_mfrm(
    data, "Person", c("Rater", "Criterion"), "Score",
    method = "JML"
  ))))
}

# The textbook algorithm: one Newton step for each kind of parameter in turn.
plain_r_q3 <- function(data, tolerance = 1e-5) {
  codes <- lapply(data[1:3], function(x) as.integer(factor(x)))
  effects <- lapply(codes, function(x) numeric(max(x)))
  k <- 0:max(data$Score)
  steps <- numeric(max(k))
  probabilities <- function() {
    rating_probabilities(Reduce(`+`, Map(`[`, effects, codes)), steps)
  }
  repeat {
    before <- unlist(effects)
    for (f in seq_along(codes)) {
      p <- probabilities()
      data$Residual <- drop(data$Score - p %*% k)
      variance <- drop(p %*% k^2 - (p %*% k)^2)
      sums <- rowsum(cbind(data$Residual, variance), codes[[f]])
      effects[[f]] <- effects[[f]] + pmin(1, pmax(-1, sums[, 1L] / sums[, 2L]))
    }
    counts <- tabulate(data$Score + 1L)
    steps <- steps + diff(log(colSums(probabilities()) / counts))
    if (max(abs(unlist(effects) - before)) < tolerance) break
  }
  data$StdResidual <- data$Residual / sqrt(variance)
  rater_q3_oracle(data)
}

ordinary <- bench_ratings(1000L, 40L)
# The peers would spend their time on estimates that do not exist.
mean_score <- ave(ordinary$Score, ordinary$Person)
ordinary <- ordinary[mean_score > 0 & mean_score < 4, ]
has_mfrmr <- requireNamespace("mfrmr", quietly = TRUE)
peer <- if (has_mfrmr) mfrmr_q3 else plain_r_q3
report_ratio(
  sprintf(
    "JML and Q3, 1,000 persons x 40 raters, %d ratings, beside %s",
    nrow(ordinary),
    if (has_mfrmr) {
      paste("mfrmr", utils::packageVersion("mfrmr"))
    } else {
      "a plain-R JML (mfrmr is not installed)"
    }
  ),
  seconds(function() fit_and_q3(ordinary)),
  seconds(function() peer(ordinary), times = 1L),
  target = 100
)

for (method in c("JML", "MML")) {
  fit <- fit_quietly(ordinary, method = method)
  cat(sprintf(
    "100 bootstrap refits of the same by %s: %.2f s\n", method,
    seconds(function() q3_statistic(fit, iterations = 100), times = 1L)
  ))
}

# Random panels give the most pairs. In a ring, where each rater works only with
# their neighbours, the equations are the hardest to solve.
random <- bench_ratings(50000L, 5000L)
ring <- random
seat <- rep(1:50000, each = 12L) + rep(0:2, each = 4L)
ring$Rater <- sprintf("R%02d", seat %% 5000L)
designs <- list("random panels" = random, "a ring of raters" = ring)
for (design in names(designs)) {
  for (method in c("JML", "MML")) {
    case <- sprintf(
      "%s and Q3, 50,000 persons x 5,000 raters, %s", method, design
    )
    megabytes <- peak_megabytes(function() {
      run <- function() fit_and_q3(designs[[design]], method, min_pairs = 2L)
      report_ceiling(case, seconds(run, times = 1L), 10, "s")
    })
    report_ceiling(case, megabytes, 1000, "MB")
  }
}
