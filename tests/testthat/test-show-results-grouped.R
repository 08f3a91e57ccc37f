test_that("results survive grouping", {
  skip_if_not_installed("dplyr")
  withr::local_seed(1)
  scores <- wide_data()
  results <- list(
    item = item_fit(scores, iterations = 39), item_1 = q3_statistic(scores, 39),
    covariate = dif_test(scores, rep(1:2, 100), 39),
    item = item_curves(scores, iterations = 39), score = person_fit(scores),
    total = subscore_residuals(scores, iterations = 39)
  )
  for (i in seq_along(results)) {
    result <- results[[i]]
    grouped <- dplyr::group_by(result, .data[[names(results)[i]]])
    changed <- dplyr::filter(dplyr::mutate(grouped, size = dplyr::n()), TRUE)
    expect_s3_class(changed, "grouped_df")
    expect_identical(result_notes(changed), result_notes(result))
    expect_identical(
      ggplot2::layer_data(plot(changed), 2L),
      ggplot2::layer_data(plot(result), 2L)
    )
    expect_identical(dplyr::ungroup(grouped), result)
    expect_output(print(dplyr::summarise(grouped, size = dplyr::n())), "size")
  }
})
