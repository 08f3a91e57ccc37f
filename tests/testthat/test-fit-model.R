test_that("a marginal Rasch model has one slope, and may be standardised", {
  model <- fit_irt(wide_data(), estimator = "MML")$irt_model
  standard <- standardised(model)
  expect_identical(model$items$slopes, rep(1, 5))
  expect_identical(c(standard$population$mean, standard$population$sd), c(0, 1))
  expect_equal(
    category_probabilities(model$items, model$population$nodes),
    category_probabilities(standard$items, standard$population$nodes)
  )
})

test_that("a model holds no responses, and refuses items of another family", {
  size <- function(n) object.size(fit_irt(wide_data(n))$irt_model)
  expect_identical(size(200), size(2000))
  sloped <- item_set(cbind(0, 1:3), slopes = 1:3)
  expect_error(new_model("rasch", sloped), "total_suffices")
  expect_error(new_model("4pl", sloped), "family")
})
