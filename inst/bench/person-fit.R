# lzstar() beside PerFit's on one core, and how time and memory grow.
source("inst/bench/harness.R")
library(irtcheck)
options(mc.cores = 1L)
set.seed(1)

items <- cbind(a = runif(40, 0.8, 2), b = seq(-2, 2, length.out = 40), c = 0)

simulate <- function(n, slopes = items[, "a"], missing = 0) {
  theta <- rnorm(n)
  vapply(seq_len(nrow(items)), function(i) {
    right <- runif(n) < plogis(slopes[i] * (theta - items[i, "b"]))
    replace(as.integer(right), runif(n) < missing, NA)
  }, integer(n))
}

compare <- function(case, target, ...) {
  ours <- seconds(function() lzstar(...))
  if (!requireNamespace("PerFit", quietly = TRUE)) {
    return(cat(sprintf("%s: irtcheck %.3f s, no PerFit\n", case, ours)))
  }
  force(list(...))
  peer <- system.time(theirs <- PerFit::lzstar(...))[["elapsed"]]
  report_ratio(case, ours, peer, target)
  cat(sprintf(
    "  correlation with PerFit: %.5f\n",
    cor(lzstar(...)$PFscores$PFscores, theirs$PFscores$PFscores)
  ))
}

compare("100,000 x 40, known items", 150, simulate(1e5), IP = items)
compare("5,000 x 40, 2PL fitted", 50, simulate(5000))

for (n in c(1e5, 1e6)) {
  scores <- simulate(n)
  runs <- list(
    "known items" = function() lzstar(scores, IP = items),
    "2PL fitted" = function() lzstar(scores)
  )
  for (case in names(runs)) {
    cat(sprintf(
      "%d x 40, %s: %.2f s, %.0f MB\n", n, case,
      seconds(runs[[case]], 1L), peak_megabytes(runs[[case]])
    ))
  }
}

for (missing in c(0, 0.2)) {
  scores <- simulate(1e5, slopes = rep(1, 40), missing)
  cat(sprintf(
    "person_fit(), Rasch items known, 100,000 x 40, %.0f%% missing: %.2f s\n",
    100 * missing,
    seconds(function() person_fit(scores, items = cbind(b = items[, "b"])), 1L)
  ))
}
