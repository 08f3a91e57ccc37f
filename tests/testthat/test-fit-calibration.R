survey <- function(n, seed = 1) {
  scores <- terms_data(n, 8, c(-0.5, 0.5), list(1:3), sd = 1.4, seed = seed)
  scores[seq_len(n / 8), ] <- withr::with_seed(1, sample(0:2, n, TRUE))
  data.frame(id = paste0("patient", seq_len(n)), sex = c("f", "m"), scores + 1L)
}
table <- survey(1048)
new <- survey(200, 2)
fits <- silently(list(
  fit_irt(table), fit_irt(table, "grm", by = "sex", dif = list(sex = "q2")),
  repair_model(table, seed = 1, iterations = 200)
))

longest <- function(x) {
  parts <- c(if (is.list(x)) unclass(x), result_info(x))
  max(NROW(x), vapply(parts, longest, 1))
}

test_that("a fit without its responses has nothing on any person", {
  for (fit in fits) {
    bare <- drop_responses(fit)
    expect_gte(longest(fit), 1048)
    expect_lt(longest(bare), 250)
    expect_length(grepRaw("patient", serialize(bare, NULL)), 0L)
    expect_identical(drop_responses(bare), bare)
  }
})

test_that("it does all that a calibration is for, after being saved", {
  file <- withr::local_tempfile()
  for (fit in fits) {
    saveRDS(drop_responses(fit), file)
    bare <- readRDS(file)
    uses <- list(
      function(x) predict(x, new), function(x) predict(x, new[-4L], "WL"),
      function(x) logLik(x, new), logLik, coef, score_table,
      function(x) dif_test(new, against = x),
      function(x) coef(fit_irt(new, x$model, anchors = x))
    )
    for (use in uses) expect_equal(silently(use(bare)), silently(use(fit)))
    expect_match(
      printed(bare), "1,048 persons (responses not kept)", fixed = TRUE
    )
    expect_s3_class(plot(bare), "ggplot")
  }
})

test_that("what needs the persons says that they are gone", {
  bare <- drop_responses(fits[[3L]])
  uses <- list(
    predict, check_irt, person_fit, describe_scale, screen_persons, item_fit,
    q3_statistic, dif_test, subscore_value, function(x) coef(x, "persons"),
    function(x) score_impact(x, cut = 15), function(x) anova(x, x)
  )
  for (use in uses) expect_refused(use(bare), "without its responses")
})
