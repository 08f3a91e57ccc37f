# Q3 for both parts of a hurdle model, against the plain recipe: brms's
# posterior_epred() and posterior_predict(), then cor() for each draw.
# 1,000 persons, 9 items scored 0 to 3, and 1,000 draws, on one core.
library(irtcheck)
source("inst/bench/harness.R")
library(testthat)
invisible(source_test_helpers("tests/testthat", globalenv()))

plain_recipe <- function(fit) {
  epred <- brms::posterior_epred(fit)
  yrep <- brms::posterior_predict(fit)
  y <- fit$data$response
  cells <- cbind(fit$data$id, as.integer(fit$data$item))
  scores <- seq_len(dim(epred)[3L] - 1L)
  q3 <- function(residuals) {
    wide <- matrix(NA_real_, max(cells[, 1L]), max(cells[, 2L]))
    wide[cells] <- residuals
    all_pairs <- cor(wide, use = "pairwise.complete.obs")
    all_pairs[lower.tri(all_pairs)]
  }
  lapply(seq_len(nrow(epred)), function(draw) {
    present <- 1 - epred[draw, , 1L]
    severity <- epred[draw, , -1L] / present
    expected <- ifelse(y > 0, severity %*% scores, NA)
    below <- severity %*% outer(scores, scores, "<=")
    replicate <- 1 + rowSums(runif(length(y)) > below)
    cbind(
      hurdle = q3((y > 0) - present),
      hurdle_rep = q3((yrep[draw, ] > 0) - present),
      pcm = q3(y - expected), pcm_rep = q3(replicate - expected)
    )
  })
}

# Time does not depend on the draws' values, so they need not come from Stan.
set.seed(1)
fit <- hurdle_fit(simulate_symptoms(1000, top = rep(3, 9)), n_draws = 1000)

# The two take turns, since a shared machine changes pace from minute to minute.
for (round in 1:5) {
  ours <- seconds(function() q3_statistic_hpcm(fit, cores = 1))
  peer <- seconds(function() plain <<- plain_recipe(fit), times = 1L)
  report_ratio("Hurdle Q3, 1,000 x 9, 1,000 draws", ours, peer, target = 100)
}

by_draw <- q3_statistic_hpcm(fit, draw_ids = 1, summary = FALSE)
stopifnot(
  abs(by_draw$hurdle$q3 - plain[[1L]][, "hurdle"]) < 1e-8,
  abs(by_draw$pcm$q3 - plain[[1L]][, "pcm"]) < 1e-8
)
