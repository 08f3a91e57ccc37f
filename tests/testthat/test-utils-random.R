test_that("a seed is recovered only while no number has been drawn", {
  for (seed in c(0L, 1L, -7L, 20261224L, .Machine$integer.max)) {
    withr::local_seed(seed)
    expect_identical(fresh_seed(), seed)
    runif(1L)
    expect_null(fresh_seed())
  }
})

test_that("every function that simulates takes a seed, and leaves R's alone", {
  data <- planted(100, 6, 2, dif_items = 1)
  fit <- silently(fit_irt(data))
  ratings <- fit_quietly(withr::with_seed(1, simulate_ratings(30L)))
  calls <- alist(
    q3_statistic(fit, 20), item_fit(fit, iterations = 20), person_fit(fit),
    residual_pca(fit, iterations = 20), item_curves(fit, iterations = 20),
    dif_test(fit, iterations = 20), find_causes(fit, iterations = 40),
    subscore_residuals(fit, list(1:3, 4:6), iterations = 20),
    martin_lof_test(fit, list(1:3, 4:6), iterations = 100),
    rater_effects(ratings, iterations = 40), q3_statistic(ratings),
    item_fit(ratings, iterations = 20), simulate_responses(10, 3),
    q3_statistic(irt_example_fit()), person_fit(irt_example_fit())
  )
  withr::local_seed(1L)
  before <- .Random.seed
  for (call in calls) {
    seeded <- rlang::call_modify(call, seed = 5L)
    result <- silently(eval(seeded))
    expect_identical(.Random.seed, before, label = deparse1(call))
    expect_equal(result, withr::with_seed(5L, silently(eval(call))))
  }
})
