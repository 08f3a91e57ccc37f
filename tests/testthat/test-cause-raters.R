causes_of <- function(data, ...) {
  find_causes(fit_quietly(data), iterations = 99, ...)
}

test_that("each fault is one cause, in its own words", {
  withr::local_seed(41)
  words <- c(
    central = "middle of the scale", extreme = "ends of the scale",
    halo = "shows halo", erratic = "erratically",
    bias = "harsher on Criterion C3"
  )
  for (fault in names(words)) {
    causes <- causes_of(faulty_ratings(fault))
    expect_identical(causes$kind, fault)
    expect_identical(cause_items(causes), list("R02"))

    expect_match(causes$text, paste0("^Rater R02 .*", words[[fault]]))
  }
  expect_output(print(causes), "do not fit.*[(]major[)].*Remedy")
  expect_silent(ggplot2::ggplot_build(plot(causes)))
  causes <- causes_of(faulty_ratings("none"), alpha = 0.01)
  expect_identical(nrow(causes), 0L)
  expect_output(print(causes), "No cause of misfit")
})

test_that("a cause is major from the documented sizes", {
  kinds <- c("central", "extreme", "halo", "erratic", "bias", "dependent")
  expect_true(all(rater_gravity(kinds, c(0.8, 1.25, 0.2, 1.4, -0.5, 0.2)) >= 1))
  expect_true(all(rater_gravity(kinds, c(0.85, 1.2, 0.1, 1.3, 0.4, 0.1)) < 1))
})

test_that("bias towards one of two groups is one cause", {
  withr::local_seed(42)
  causes <- causes_of(faulty_ratings("sexist"), by = "sex")
  expect_identical(causes$covariate, "sex")
  expect_match(causes$text, "harsher with persons whose sex is f than")
})

test_that("a rater who copies another makes a dependent pair", {
  withr::local_seed(43)
  data <- simulate_ratings(150L, 5L, 3L)
  copies <- runif(450L) < 0.7
  data <- data[order(data$Rater), ]
  copied <- data$Score[data$Rater == "R03"][copies]
  data$Score[data$Rater == "R04"][copies] <- copied
  causes <- causes_of(data)
  expect_identical(causes$kind, "dependent")
  expect_identical(causes$items, "R03, R04")
})

test_that("a halo that all raters have is one cause", {
  withr::local_seed(44)
  data <- faulty_ratings("none")
  first <- rep(data$Score[data$Criterion == "C1"], each = 4L)
  data$Score <- ifelse(runif(nrow(data)) < 0.6, first, data$Score)
  causes <- causes_of(data)
  expect_identical(causes$kind, "halo")
  expect_match(causes$text, "^Most raters show halo")
})

test_that("of two raters, either may be the odd one", {
  withr::local_seed(45)
  causes <- causes_of(faulty_ratings("bias", 200L, 2L, 2L))
  expect_identical(causes$kind, "bias")
  expect_match(causes$text, "R01.*R02|R02.*R01")
  expect_match(causes$text, "about as well if instead")
})

test_that("a search that cannot find anything says so", {
  withr::local_seed(46)
  data <- faulty_ratings("halo", 60L)
  expect_output(
    print(find_causes(fit_quietly(data), iterations = 9)), "nothing can be"
  )
  alone <- data[sample(nrow(data)), ]
  fit <- suppressWarnings(fit_quietly(alone[!duplicated(alone$Person), ]))
  expect_output(print(find_causes(fit, iterations = 99)), "No rater could be")
})

test_that("the check of ratings has effects, causes, a scale and a seed", {
  withr::local_seed(47)
  fit <- fit_quietly(faulty_ratings("central", 100L), method = "JML")
  check <- check_irt(fit, iterations = 200, by = "sex", seed = 5)
  expect_identical(flags_of(check$effects), "R02 central")
  expect_identical(check$causes$kind, "central")
  expect_identical(check$items$cause[2L], 1L)
  expect_match(check$verdict, "many-facet")
  expect_equal(check$scale, describe_scale(fit))
  report <- knitr::knit_print(check, full = TRUE)
  expect_match(report, "Fair average.*Rater effects")
  bare <- check_irt(fit, iterations = 200, by = "sex", seed = 5, causes = FALSE)
  expect_null(bare[["causes"]])
  expect_identical(bare$effects, check$effects)
})

test_that("the raters' faults are weighed by the persons' measures", {
  withr::local_seed(3)
  for (fault in c("none", "halo", "reversed")) {
    data <- faulty_ratings(fault, 1000L)
    fit <- fit_quietly(data)
    check <- silently(check_irt(fit, iterations = 99))
    impact <- check$impact
    expect_identical(impact$kind, c(NA, setdiff(fault, "none")))
    expect_identical(check$use == "repaired", fault == "reversed")
    persons <- fit$facets$person
    ability <- attr(data, "truth")$ability[
      match(persons$Person, unique(data$Person))
    ]
    expect_close(
      impact$reliability_true[1L], cor(persons$Estimate, ability)^2, 0.03
    )
    expect_match(check$verdict, "reliability of the persons' measures")
  }
  expect_refused(repair_model(fit), "cannot be repaired")
  expect_refused(score_impact(check, cut = 3), "total over items")
})

test_that("a fault is weighed though a sample has few of its rater's persons", {
  withr::local_seed(4)
  fit <- fit_quietly(faulty_ratings("erratic", 800L, 12L))
  moves <- function() {
    impact <- silently(score_impact(fit, iterations = 99, seed = 1))
    expect_identical(impact$kind, c(NA, "erratic"))
    result_info(impact)$truth - result_info(impact)$ignoring[[1L]]
  }
  of_all <- moves()
  local_internal("most_persons_searched", 50L)
  of_sample <- moves()
  expect_gt(max(abs(of_sample)), 0.3)
  expect_close(of_sample, of_all[evenly_spaced(length(of_all), 50L)], 0.1)
})

test_that("faults that cannot be weighed are named, with the reason", {
  withr::local_seed(4)
  fit <- fit_quietly(faulty_ratings("erratic", 800L, 12L))
  expect_unweighed <- function(reason) {
    check <- silently(check_irt(fit, iterations = 99, seed = 1))
    expect_identical(check$causes$kind, "erratic")
    expect_match(printed(check), reason)
    expect_match(printed(check$causes), reason)
    expect_match(knitr::knit_print(check, full = TRUE), reason)
    expect_refused(score_impact(check), reason)
  }
  local_internal("model_of_raters", function(...) abort_irt("No maximum."))
  expect_unweighed("is not known. No model of the faulty raters")
  local_internal("size_limits", replace(size_limits, "rating_cells", 1000))
  expect_unweighed("cells: 38,400 in all, where the limit is 1,000")
})
