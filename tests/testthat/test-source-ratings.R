# The `outputs` of the engine's rows, and of any other statistics.
refits_of <- function(fit, n, ...) {
  rows <- function(layout) {
    rows_spec(c("mean", "variance", "p_rep", "score_rep"), length(layout$score))
  }
  source <- rating_source(fit, "Rater", n)
  run_statistics(source, list(rows = rows, ...), "theta", execution())$outputs
}

test_that("replicates follow the model given each total, as enumerated", {
  set.seed(31)
  data <- simulate_ratings(12L, 3L, 1L, steps = c(-0.5, 0.5))
  data$Score[1:3] <- c(2, 0, 1)
  scores <- refits_of(fit_quietly(data, method = "JML"), 3000L)$rows$score_rep
  expect_true(all(
    rowsum(t(scores), data$Person) == c(rowsum(data$Score, data$Person))
  ))
  p <- fitted_probabilities(fit_quietly(data), data)
  patterns <- as.matrix(expand.grid(0:2, 0:2, 0:2))
  patterns <- patterns[rowSums(patterns) == 3L, ]
  chances <- apply(patterns, 1L, function(x) prod(p[cbind(1:3, x + 1L)]))
  drawn <- match(scores[, 1:3] %*% 3^(0:2), patterns %*% 3^(0:2))
  test <- chisq.test(tabulate(drawn, 7L), p = proportions(chances))
  expect_gt(test$p.value, 0.01)
})

test_that("each replicate is treated as data would be, new extremes too", {
  set.seed(32)
  data <- simulate_ratings(30L, 8L, 1L, per_person = 4L, steps = 0, mean = 1)
  lenient <- which(data$Rater == "R01")
  data$Score[lenient] <- lenient != lenient[1L]
  anchors <- data.frame(Facet = "Rater", Level = c("R04", "R05"), Anchor = 0:1)
  for (method in c("JML", "MML")) {
    fit <- fit_quietly(data, method = method, anchors = anchors)
    observed <- observe_level_pairs(fit, NULL, "Rater", 4L, "standardized")
    refits <- refits_of(
      fit, 8L,
      q3 = level_q3_spec(observed, 8L), items = item_fit_spec
    )
    expect_gt(nrow(unique(refits$rows$p_rep == 1)), 1L)
    q3 <- refits$q3$q3_rep
    for (i in 1:8) {
      again <- diagnose_mfrm(fit_quietly(
        transform(data, Score = refits$rows$score_rep[i, ]),
        method = method, anchors = anchors
      ))
      again$obs$Rater <- factor(again$obs$Rater)
      oracle <- rater_q3_oracle(again$obs)
      cells <- cbind(observed$first, observed$second)
      expect_equal(q3[i, ], ifelse(oracle$n >= 4L, oracle$q3, NA)[cells])
      by_rater <- function(x) c(tapply(x, again$obs$Rater, mean, na.rm = TRUE))
      used <- ifelse(is.na(again$obs$StdResidual), NA, 1)
      expect_equal(
        refits$items$infit_rep[i, ],
        by_rater(used * again$obs$Residual^2) / by_rater(used * again$obs$Var),
        ignore_attr = TRUE
      )
      expect_equal(
        refits$items$outfit_rep[i, ], by_rater(again$obs$StdResidual^2),
        ignore_attr = TRUE
      )
    }
  }
})

test_that("the engine expects what the fit does, and nothing of the rest", {
  set.seed(38)
  data <- simulate_ratings(20L)
  data$Score[data$Person == "P003"] <- max(data$Score)
  fit <- fit_quietly(
    data,
    method = "JML", model = "PCM", step_facet = "Criterion"
  )
  used <- fit$rows$used
  expect_false(all(used))
  rows <- refits_of(fit, 1L)$rows
  expect_equal(c(rows$mean), ifelse(used, fitted(fit), data$Score))
  expect_equal(c(rows$variance), ifelse(used, fit$rows$variance, 0))
})

test_that("the engine's person fit runs on ratings, and agrees with lz*'s", {
  set.seed(39)
  fit <- fit_quietly(simulate_ratings(20L), method = "JML")
  source <- rating_source(fit, "Rater")
  statistics <- list(persons = person_fit_spec(source, summary = FALSE))
  engine <- observe_statistics(source, statistics)$outputs$persons
  persons <- person_fit(fit, "ML", iterations = 50)
  for (name in c("lz", "infit", "outfit")) {
    expect_equal(c(engine[[name]]), persons[[name]], tolerance = 1e-5)
  }
})

test_that("vector widths agree where refits set different ratings aside", {
  set.seed(40)
  data <- simulate_ratings(30L, 12L, 2L, per_person = 3L, steps = 0, mean = 1.5)
  fit <- fit_quietly(data, method = "JML")
  run <- function() {
    withr::with_seed(1, q3_statistic(fit, min_pairs = 3, iterations = 19))
  }
  widest <- run()
  withr::local_options(irtcheck.lanes = 2L)
  expect_equal(run(), widest, tolerance = 1e-10)
})

test_that("Q3 without replicates draws no random number", {
  set.seed(41)
  fit <- fit_quietly(simulate_ratings(20L))
  before <- .Random.seed
  q3_statistic(fit)
  expect_identical(.Random.seed, before)
})

test_that("the seed fixes the result, whatever the cores, chunks or workers", {
  set.seed(33)
  fit <- fit_quietly(simulate_ratings(20L), method = "JML")
  run <- function(...) {
    withr::with_seed(1, q3_statistic(fit, iterations = 20, ...))
  }
  first <- run()
  expect_identical(run(cores = 2), first)
  withr::local_options(irtcheck.chunk_size = 7L)
  expect_identical(run(), first)
  skip_if_not_installed("future")
  expect_identical(run(future = TRUE), first)
})

test_that("a pair that shares a bias is found, where the fixed flags fail", {
  set.seed(34)
  data <- simulate_ratings(80L, 5L, shared_bias = 0.7)
  q3 <- q3_statistic(fit_quietly(data, method = "JML"), iterations = 99)
  planted <- q3$pairs$Level1 == "R01" & q3$pairs$Level2 == "R02"
  expect_lte(q3$pairs$PAdj[planted], 0.05)
  expect_false(q3$pairs$YenFlag[planted])
  expect_equal(mean(q3$pairs$Q3Rep), -1 / 4, tolerance = 0.05)
  expect_true(all(q3$pairs$P <= q3$pairs$PAdj))
  expect_equal(q3$summary$Q3Star, max(q3$pairs$Q3) - mean(q3$pairs$Q3))
  expect_gt(q3$summary$Q3Star, q3$summary$Q3StarCritical)
  expect_output(print(q3), "PAdj <= 0.05: R01 : R02")
})

test_that("on clean ratings PAdj holds its level, and the 0.2 rule does not", {
  set.seed(35)
  outcomes <- vapply(rep(c("JML", "JML", "MML"), 30L), function(method) {
    fit <- fit_quietly(simulate_ratings(25L, 4L, 2L), method = method)
    pairs <- q3_statistic(fit, iterations = 39)$pairs
    c(p = min(pairs$PAdj), yen = mean(pairs$YenFlag))
  }, numeric(2L))
  expect_lte(sum(outcomes["p", ] <= 0.05), qbinom(0.995, 90L, 0.05))
  # The smallest PAdj is uniform, so too little power shows here.
  expect_lt(abs(mean(outcomes["p", ]) - 0.5), 0.1)
  expect_gt(mean(outcomes["yen", ]), 0.5)
})

test_that("refits that are cut short are counted", {
  set.seed(36)
  fit <- suppressWarnings(fit_ratings(simulate_ratings(20L), maxit = 1))
  expect_warning(q3_statistic(fit, iterations = 5), "5 of 5 refits")
})

test_that("a damaged fit is an error and no crash", {
  set.seed(37)
  fit <- fit_ratings(simulate_ratings(20L))
  fit$ratings$score[1L] <- 50L
  expect_error(q3_statistic(fit, iterations = 5), "damaged")
  fit <- fit_ratings(simulate_ratings(20L))
  fit$parameters <- fit$parameters[-1L]
  expect_error(q3_statistic(fit), "damaged")
})

test_that("large ratings are refitted by one step, to nearly the same end", {
  withr::local_seed(12)
  data <- simulate_ratings(900L, 100L, 4L, 3L)
  anchors <- data.frame(Facet = "Person", Level = "P001", Anchor = 0)
  fits <- list(
    fit_quietly(data, method = "JML"),
    fit_quietly(
      data,
      anchors = anchors, model = "PCM", step_facet = "Criterion"
    )
  )
  for (fit in fits) {
    infits <- function(quick) {
      fit$converged <- quick
      expect_identical(!is.null(refit_fields(fit)$quick_from), quick)
      source <- rating_source(fit, "Rater", 4L)
      withr::with_seed(1, run_statistics(
        source, list(items = item_fit_spec), "theta", execution()
      ))$outputs$items$infit_rep
    }
    full <- infits(FALSE)
    expect_lt(sqrt(mean((infits(TRUE) - full)^2)) / sd(full), 0.1)
  }
})
