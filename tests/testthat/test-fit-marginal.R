estimates <- function(fit) {
  table <- as.data.frame(coef(fit))
  table[!grepl("^item|^se_", names(table))]
}

# By central differences: persons x parameters.
oracle_gradients <- function(scores, table, model, columns = names(table)) {
  cells <- expand.grid(row = seq_len(nrow(table)), column = columns)
  mapply(function(row, column) {
    at <- function(step) {
      table[row, column] <- table[row, column] + step
      oracle_marginal(scores, oracle_test(table, model), seq(-6, 6, by = 0.25))
    }
    (at(1e-5) - at(-1e-5)) / 2e-5
  }, cells$row, as.character(cells$column))
}

# From the curvature of the plain-R likelihood.
oracle_errors <- function(scores, table, model, free) {
  curvature <- optimHess(unlist(table[free], use.names = FALSE), function(x) {
    table[free] <- matrix(x, nrow(table))
    nodes <- seq(-6, 6, by = 0.4)
    -sum(oracle_marginal(scores, oracle_test(table, model), nodes))
  })
  sqrt(diag(solve(curvature)))
}

test_that("each model is at the top of the plain-R likelihood", {
  withr::local_seed(1)
  for (model in c("1pl", "2pl", "gpcm", "grm")) {
    truth <- random_item_table(5, model, n_steps = 2)
    scores <- simulate_from_table(400, truth, model, missing = 0.15)
    fit <- fit_irt(scores, model)
    table <- estimates(fit)
    expect_true(fit$converged)
    expect_equal(
      as.numeric(logLik(fit)),
      sum(oracle_marginal(scores, oracle_test(table, model))),
      tolerance = 1e-7
    )
    free <- setdiff(names(table), if (model == "1pl") "a")
    gradients <- oracle_gradients(scores, table, model, free)
    expect_lt(max(abs(colSums(gradients))), 0.005)
    expect_identical(attr(logLik(fit), "df"), ncol(gradients))
    expect_equal(
      unlist(coef(fit)[paste0("se_", free)], use.names = FALSE),
      oracle_errors(scores, table, model, free),
      tolerance = 1e-3
    )
  }
})

test_that("the 3PL maximises the likelihood times its Beta(2, 5) prior", {
  withr::local_seed(2)
  scores <- simulate_from_table(800, random_item_table(7, "3pl"), "3pl", 0.1)
  fit <- fit_irt(scores, "3pl")
  table <- estimates(fit)
  prior <- c(rep(0, 14), 1 / table$c - 4 / (1 - table$c))
  gradient <- colSums(oracle_gradients(scores, table, "3pl"))
  expect_lt(max(abs(gradient + prior)), 0.01)
  expect_equal(
    fit$log_lik, sum(oracle_marginal(scores, oracle_test(table))),
    tolerance = 1e-7
  )
})

test_that("a long, informative test gets enough nodes", {
  withr::local_seed(3)
  truth <- random_item_table(60, "grm", n_steps = 4)
  truth$a <- 2 * truth$a
  scores <- simulate_from_table(400, truth, "grm")
  fit <- suppressMessages(fit_irt(scores, "grm"))
  expect_true(fit$converged)
  test <- oracle_test(estimates(fit), "grm")
  exact <- sum(oracle_marginal(scores, test, seq(-5, 5, by = 0.04)))
  expect_lt(abs(fit$log_lik - exact), 0.005)
})

test_that("the 1PL has slopes of 1, and reversed items negative ones", {
  withr::local_seed(4)
  truth <- random_item_table(10, "2pl")
  scores <- simulate_from_table(600, truth, "2pl")
  expect_identical(coef(fit_irt(scores, "1pl"))$a, rep(1, 10))
  straight <- coef(fit_irt(scores, "2pl"))
  scores[, 1:4] <- 1L - scores[, 1:4]
  reversed <- coef(fit_irt(scores, "2pl"))
  signs <- rep(c(-1, 1), c(4, 6))
  expect_equal(reversed$a, straight$a * signs, tolerance = 1e-4)
  expect_equal(reversed$b, straight$b, tolerance = 1e-4)
})

test_that("the order of rows and columns, and empty rows, change nothing", {
  withr::local_seed(5)
  scores <- simulate_from_table(300, random_item_table(6, "gpcm"), "gpcm", 0.2)
  fit <- fit_irt(scores, "gpcm")
  shuffled <- fit_irt(rbind(NA, scores[300:1, 6:1]), "gpcm")
  expect_equal(coef(shuffled)[6:1, ], coef(fit), tolerance = 1e-4)
  expect_equal(shuffled$log_lik, fit$log_lik)
})

test_that("an unused category is named and gets probability 0", {
  withr::local_seed(6)
  scores <- simulate_from_table(300, random_item_table(5, "grm", 2), "grm")
  gapped <- scores
  gapped[gapped[, 1] == 2L, 1] <- 3L
  gapped[, 2] <- gapped[, 2] + 1L
  expect_message(fit <- fit_irt(gapped, "grm"), "score 2 of \"i1\"")
  expect_equal(fit$log_lik, fit_irt(scores, "grm")$log_lik)
  expect_identical(coef(fit)$b2[1], coef(fit)$b3[1])
  expect_identical(coef(fit)$b1[2], -Inf)
  expect_equal(person_fit(gapped, "grm", items = coef(fit)), person_fit(fit))

  expect_message(fit <- fit_irt(gapped, "gpcm"), "probability 0")
  expect_identical(c(coef(fit)$b2[1], coef(fit)$b3[1]), c(Inf, -Inf))
  expect_error(person_fit(gapped, "gpcm", items = coef(fit)), "the fit itself")
  expect_equal(person_fit(gapped, items = fit), person_fit(fit))
})

test_that("items whose estimates run away are named", {
  withr::local_seed(7)
  scores <- simulate_from_table(300, random_item_table(8, "2pl"), "2pl")
  expect_warning(
    fit <- undoubted(fit_irt(cbind(scores, twin = scores[, 4]), "2pl")),
    "i4.*twin.*run away",
    class = "irtcheck_runaway_warning"
  )
  expect_false(fit$converged)
  expect_output(print(fit), "ran away")

  unrelated <- cbind(scores[rep(1:300, each = 3), ], noise = c(0, 1, 1))
  expect_warning(fit_irt(unrelated, "2pl"), "noise.*near 0")
})

test_that("a search that runs out of iterations says so", {
  withr::local_seed(8)
  withr::local_options(irtcheck.most_iterations = 2L)
  scores <- simulate_from_table(200, random_item_table(6, "2pl"), "2pl")
  expect_warning(fit <- fit_irt(scores, "2pl"), "did not converge")
  expect_false(fit$converged)
  expect_output(print(fit), "did not converge")
})

test_that("data that a model cannot take are refused", {
  withr::local_seed(9)
  scores <- simulate_from_table(100, random_item_table(4, "grm"), "grm")
  expect_error(fit_irt(scores, "2pl"), "scored 0 or 1")
  expect_error(fit_irt(scores[, 1:2], "grm"), "at least 3 items")
  booklets <- cbind(rbind(scores, scores * NA), rbind(scores * NA, scores))
  expect_warning(fit_irt(unname(booklets), "grm"), "no person links")
})

test_that("coef() gives the persons' abilities", {
  withr::local_seed(10)
  scores <- simulate_from_table(100, random_item_table(8, "1pl"), "1pl", 0.1)
  rownames(scores) <- paste0("p", 1:100)
  for (model in c("rasch", "1pl")) {
    fit <- fit_irt(scores, model)
    persons <- coef(fit, "persons", ability_method = "BM", mu = 1, sigma = 2)
    expect_named(persons, c("person", "theta", "se"))
    expect_identical(persons$person, rownames(scores))
    oracle <- oracle_persons(
      scores[1:5, ], oracle_test(estimates(fit)), persons$theta[1:5], "BM", 1, 2
    )
    expect_lt(max(abs(oracle$equation)), 1e-6)
  }
  expect_error(coef(fit, "persons", method = "ML"), "does not apply")
})

test_that("the fits agree with mirt's", {
  skip_if_not_installed("mirt")
  withr::local_seed(11)
  types <- c("2pl" = "2PL", gpcm = "gpcm", grm = "graded")
  for (model in names(types)) {
    scores <- simulate_from_table(400, random_item_table(8, model), model, 0.1)
    ours <- fit_irt(scores, model)
    theirs <- mirt::mirt(scores, 1, types[[model]], verbose = FALSE)
    expect_gt(ours$log_lik, mirt::extract.mirt(theirs, "logLik") - 1e-4)
    expect_equal(
      person_fit(theirs)$lzstar, person_fit(ours)$lzstar,
      tolerance = 0.002
    )
  }
})
