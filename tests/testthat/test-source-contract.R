test_that("all sources have the same fields, and no others can be used", {
  ratings <- fit_quietly(withr::with_seed(1, simulate_ratings()))
  sources <- list(
    array_source(random_arrays()), source_of(pcm_fit()),
    fit_source(fit_irt(wide_data()), 5L), rating_source(ratings, "Rater"),
    fit_source(fit_irt(wide_data(), "grm", routed = TRUE), 5L)
  )
  expect_length(unique(lapply(sources, names)), 1L)
  source <- sources[[1L]]
  expect_error(source$row, "no field `row`")
  expect_error(source$routed <- TRUE, "no field `routed`")
  source$cautions <- NULL
  expect_named(source, names(sources[[2L]]))
})

test_that("a field that the core needs cannot be misspelt", {
  source <- fit_source(fit_irt(wide_data()), 5L)
  misspelt <- function(layout) {
    spec <- gamma_spec(layout)
    rlang::set_names(spec, sub("top_rest", "top_rset", names(spec)))
  }
  expect_error(
    run_statistics(source, list(x = misspelt), "conditional", execution()),
    "`top_rest` is missing"
  )
})
