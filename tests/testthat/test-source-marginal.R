# Each response's mean and variance at its person's WL ability.
oracle_moments <- function(fit) {
  test <- oracle_test(coef(fit), fit$model)
  theta <- coef(fit, "persons")$theta
  moment <- function(power) {
    sapply(test, function(item) {
      colSums(sapply(theta, item) * (seq_along(item(0)) - 1)^power)
    })
  }
  list(mean = moment(1), variance = moment(2) - moment(1)^2)
}

test_that("observed Q3 and infit are those at the WL abilities", {
  withr::local_seed(1)
  for (model in c("2pl", "grm")) {
    table <- random_item_table(6, model)
    if (model == "grm") table[1, c("b2", "b3")] <- NA
    scores <- simulate_from_table(250, table, model, missing = 0.1)
    fit <- fit_irt(rbind(scores, NA), model)
    moments <- oracle_moments(fit)
    residuals <- fit$responses$scores - moments$mean
    q3 <- q3_statistic(fit, iterations = 10)
    expect_equal(
      q3$q3_obs, cor(residuals, use = "pairwise")[cbind(q3$item_1, q3$item_2)]
    )
    infit <- colSums(residuals^2, na.rm = TRUE) /
      colSums(moments$variance * !is.na(residuals), na.rm = TRUE)
    expect_equal(item_fit(fit, iterations = 10)$infit, unname(infit))
  }
})

test_that("a replicate is checked against its own fit, unused categories too", {
  withr::local_seed(2)
  for (model in c("gpcm", "grm")) {
    scores <- simulate_from_table(300, random_item_table(5, model), model)
    fit <- fit_irt(scores, model)
    drawn <- scores[sample(300, replace = TRUE), ]
    drawn[, 1] <- pmax(drawn[, 1], 1L)
    drawn[drawn[, 2] == 1L, 2] <- 0L
    drawn[, 3] <- pmin(drawn[, 3], 1L)
    drawn[, 4] <- 3L * (drawn[, 4] > 1L)
    rule <- ability_rule("WL", fit$items)
    refit <- cpp_refit_marginal(
      scores, matrix(as.double(t(drawn)), 1), fit$items, fit$options, rule, 1L
    )
    own <- suppressMessages(fit_irt(drawn, model))
    expect_true(refit$converged)
    expect_equal(
      refit$epred, cpp_scored_probabilities(drawn, own$items, rule),
      tolerance = 1e-4
    )
  }
})

test_that("a dependent pair is found by both methods, on any number of cores", {
  withr::local_seed(3)
  scores <- simulate_from_table(400, random_item_table(10, "2pl"), "2pl")
  scores[1:160, 5] <- scores[1:160, 6]
  fit <- fit_irt(scores, "2pl")
  for (method in c("theta", "conditional")) {
    run <- function(...) {
      withr::with_seed(1, q3_statistic(fit, 60, method = method, ...))
    }
    q3 <- run()
    expect_identical(c(q3$item_1[1], q3$item_2[1]), c("i5", "i6"))
    expect_lt(q3$p_adj[1], 0.05)
    expect_identical(run(cores = 2)$q3_rep, q3$q3_rep)
  }
})

test_that("an item with the wrong slope misfits the 1PL", {
  withr::local_seed(4)
  table <- random_item_table(10, "1pl")
  table$a[5] <- 0.1
  fit <- fit_irt(simulate_from_table(500, table, "2pl"), "1pl")
  items <- item_fit(fit, iterations = 60)
  expect_identical(which.max(items$infit - items$infit_rep), 5L)
  expect_lt(items$p_adj[5], 0.05)
  expect_false(any(grepl("conservative", result_notes(items))))
  free <- item_fit(fit_irt(fit$responses$scores, "2pl"), iterations = 5)
  expect_match(result_notes(free), "conservative", all = FALSE)
})
