test_that("the draws of persons and subscores plot the worst first", {
  withr::local_seed(1)
  scores <- wide_data(80, rep(2, 6), difficulty = seq(-2, 2, length.out = 6))
  scores[7, ] <- c(0L, 0L, 0L, 2L, 2L, 2L)
  draws <- fit_as_draws(fit_irt(scores), 30)
  top_label <- function(result) {
    ggplot2::layer_scales(plot(result))$y$labels[1L]
  }
  expect_match(top_label(person_fit(draws, summary = FALSE)), "^7\\b")
  cells <- subscore_residuals(draws, list(1:3, 4:6), summary = FALSE)
  expect_match(top_label(cells), "(0, 6)", fixed = TRUE)
})
