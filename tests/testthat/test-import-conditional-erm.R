skip_if_not_installed("eRm")
binary <- labelled_data(rep(1, 6))
rated <- labelled_data(rep(3, 5))

test_that("eRm's fits give the statistics of our own", {
  expect_same_route(eRm::RM(binary, sum0 = FALSE), binary, "rasch")
  expect_same_route(eRm::PCM(rated + 1), rated, "rasch")
  expect_same_route(eRm::RSM(rated), rated, "rsm")
  gapped <- wide_data(300, c(1, 2, 3, 2))
  gapped[gapped[, 3L] == 1L, 3L] <- 2L
  expect_same_route(eRm::PCM(gapped), gapped, "rasch")
})

test_that("a rating scale fit is checked as one, in every check", {
  rated[, 1L] <- c(0L, 0L, 3L, 3L)[rated[, 1L] + 1L]
  theirs <- eRm::RSM(rated)
  ours <- undoubted(fit_irt(rated, "rsm"))
  same <- function(check) {
    run <- function(x) withr::with_seed(1, silently(check(x)))
    expected <- run(ours)
    expect_type(expected, "double")
    expect_close(run(theirs), expected, 0.01)
  }
  same(function(x) item_fit(x, iterations = 50)$infit_rep)
  same(function(x) check_irt(x, iterations = 50)$items$infit)
  halves <- list(1:3, 4:5)
  same(function(x) subscore_residuals(x, halves, iterations = 20)$expected)
  same(function(x) martin_lof_test(x, halves, iterations = 20)$statistic)
  same(function(x) residual_pca(x, iterations = 20)$components$eigenvalue)
  same(function(x) plot_person_responses(x, "s7")$data$expected)
  free_steps <- silently(item_fit(rated, iterations = 5))
  expect_gt(item_fit(theirs, iterations = 5)$infit[1L], free_steps$infit[1L])
})

test_that("the estimates are eRm's own, and are verified", {
  theirs <- eRm::RM(binary)
  expect_equal(coef(as_irt_fit(theirs))$b, -unname(coef(theirs)))
  theirs$loglik <- theirs$loglik - 5
  expect_fit_refused(theirs, "cannot be read")
  expect_fit_refused(eRm::LLTM(binary, cbind(1:6)), "linear model")
})

test_that("arguments for responses do not apply to a fit", {
  theirs <- eRm::RM(binary)
  expect_error(item_fit(theirs, max_score = 1), "`max_score`")
  expect_error(item_fit(theirs, id = 1), "`id`")
  expect_error(as_irt_fit(theirs, model = "2pl"), "is a fit of \"rasch\"")
})
