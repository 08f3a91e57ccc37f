test_that("requests beyond the limits are refused with size and cure", {
  refused <- function(code, pattern) {
    expect_error(code, pattern, class = "irtcheck_size_error")
  }
  items <- function(n_items, n_draws) {
    rows <- seq_len(n_items)
    irt_draws(matrix(0.5, n_draws, n_items), NULL, rows %% 2, 0 * rows, rows)
  }
  refused(
    q3_statistic(items(1000, 401)), "499,500 pairs.*200,299,500.*ndraws_use"
  )
  refused(q3_statistic(items(1000, 101), summary = FALSE), "50,449,500")
  refused(q3_statistic(items(3001, 1)), "3,001.*item_var")
  refused(q3_statistic(wide_data(), iterations = 1e8), "iterations")
  refused(fit_irt(matrix(0:1, 2, 5001)), "10,002")
})

test_that("too many items are refused before they are fitted", {
  withr::local_seed(1L)
  wide <- read_quietly(matrix(rbinom(3001 * 30, 1, 0.5), 30), items = 1:3001)
  # These responses cannot be fitted, so a fit would fail with another error.
  wide$scores[] <- rep(0:1, 15)
  expect_refused(check_irt(wide), "too many items")
  expect_refused(q3_statistic(wide), "too many items")
})
