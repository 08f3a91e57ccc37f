# Q3 for both parts of a hurdle model, against the plain recipe: brms's
# posterior_epred() and posterior_predict(), then cor() for each draw.
# 1,000 persons, 9 items scored 0 to 3, and 1,000 draws, on one core.
library(irtcheck)
source("inst/bench/harness.R")
library(testthat)
invisible(source_test_helpers("tests/testthat", globalenv()))

# A function that gives Q3 from the residuals of these rows.
q3_of_rows <- function(data) {
  cells <- cbind(data$id, as.integer(data$item))
  function(residuals) {
    wide <- matrix(NA_real_, max(cells[, 1L]), max(cells[, 2L]))
    wide[cells] <- residuals
    all_pairs <- cor(wide, use = "pairwise.complete.obs")
    all_pairs[lower.tri(all_pairs)]
  }
}

family_recipe <- function(fit) {
  epred <- brms::posterior_epred(fit)
  yrep <- brms::posterior_predict(fit)
  y <- fit$data$response
  scores <- seq_len(dim(epred)[3L] - 1L)
  q3 <- q3_of_rows(fit$data)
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

two_response_recipe <- function(fit) {
  present <- brms::posterior_epred(fit, resp = "nonzero")
  present_rep <- brms::posterior_predict(fit, resp = "nonzero")
  severity <- brms::posterior_epred(fit, resp = "response")
  severity_rep <- brms::posterior_predict(fit, resp = "response")
  positive <- fit$data[fit$data$nonzero == 1L, ]
  q3_all <- q3_of_rows(fit$data)
  q3_positive <- q3_of_rows(positive)
  lapply(seq_len(nrow(present)), function(draw) {
    expected <- severity[draw, , ] %*% seq_len(dim(severity)[3L])
    cbind(
      hurdle = q3_all(fit$data$nonzero - present[draw, ]),
      hurdle_rep = q3_all(present_rep[draw, ] - present[draw, ]),
      pcm = q3_positive(positive$response - expected),
      pcm_rep = q3_positive(severity_rep[draw, ] - expected)
    )
  })
}

expect_same_q3 <- function(fit, plain) {
  by_draw <- q3_statistic_hpcm(fit, draw_ids = 1, summary = FALSE)
  stopifnot(
    abs(by_draw$hurdle$q3 - plain[[1L]][, "hurdle"]) < 1e-8,
    abs(by_draw$pcm$q3 - plain[[1L]][, "pcm"]) < 1e-8
  )
}

# The two take turns, since a shared machine changes pace from minute to minute.
compare <- function(case, fit, recipe, n_rounds = 7L) {
  times <- vapply(seq_len(n_rounds), function(round) {
    ours <- seconds(function() q3_statistic_hpcm(fit, cores = 1))
    peer <- system.time(plain <- recipe(fit))[["elapsed"]]
    expect_same_q3(fit, plain)
    c(ours, peer)
  }, double(2L))
  report_ratio(case, median(times[1L, ]), median(times[2L, ]), target = 100)
  cat("  by round:", round(times[2L, ] / times[1L, ]), "\n")
}

# Time does not depend on the draws' values, so they need not come from Stan.
set.seed(1)
symptoms <- simulate_symptoms(1000, top = rep(3, 9))
compare("hurdle_acat()", hurdle_fit(symptoms, n_draws = 1000), family_recipe)
compare(
  "Two responses", two_response_fit(symptoms, n_draws = 1000),
  two_response_recipe
)
