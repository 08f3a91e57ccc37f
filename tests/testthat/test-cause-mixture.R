search_of <- function(responses) {
  new_search(quietly(fit_irt(responses)), list(), 0.05, execution())
}

classes_in <- function(responses) {
  search <- search_of(responses)
  names(choose_classes(checked_trial(search), search))
}

test_that("the share is recovered, and those who stay fit", {
  responses <- planted(3000, careless_persons = 1:450)
  search <- search_of(responses)
  trial <- checked_trial(search)
  found <- thin_persons(trial$plan, trial, search, "random", TRUE, 6L)
  expect_close(class_share(found$mixture, "random"), 0.15, 0.02)
  suspects <- likeliest_members(found$mixture$probability["random", ])
  expect_gt(mean(suspects <= 450), 0.75)
  expect_close(
    fit_irt(responses[found$kept, ])$thresholds,
    fit_irt(responses[-(1:450), ])$thresholds, 0.25
  )
})

test_that("neither skew, a floor nor less consistent persons are a class", {
  responses <- planted(4000)
  expect_null(classes_in(responses[attr(responses, "truth")$abilities > 0, ]))
  responses[1:800, ] <- 0L
  expect_null(classes_in(responses[1:2400, ]))
  expect_null(classes_in(
    rbind(planted(1400), planted(600, slopes = 0.55, seed = 2))
  ))
})

test_that("straight-liners are no dimension, and all tables agree", {
  responses <- as.data.frame(planted(600, 12, 5))
  responses[1:60, ] <- 2L
  responses$sex <- rep(c("m", "f", "m"), c(50, 280, 270))
  check <- silently(check_irt(responses, iterations = 200, seed = 1))
  expect_causes(check$causes, "straight")
  expect_close(check$causes$size, 0.1, 0.005)
  expect_match(check$causes$text, paste(
    "mostly 2.* mean total is 24.0, and that of the others .* For 83% of them",
    "sex is m, and for 50% of the others"
  ))
  expect_identical(which(check$persons$pattern == "straight"), 1:60)
  expect_identical(screen_persons(check)$pattern, check$persons$pattern)
  expect_no_match(printed(check), "Nothing was found for:[^.]*person fit")
  expect_no_error(irt_report(check, withr::local_tempfile()))
  expect_identical(silently(revise_scale(responses, check))$set_aside, 1:60)

  # Their answers say nothing, so they keep the population's spread.
  scores <- predict(check$repair)
  expect_gt(min(scores$se[1:60]), 2 * median(scores$se))
  expect_identical(predict(check$repair, responses[1:3, ]), scores[1:3, ])
  expect_equal(c(logLik(check$repair, responses)), c(logLik(check$repair)))
  expect_message(again <- find_causes(check$repair, seed = 1), "leaves out 60")
  expect_causes(again)
})

test_that("running out of time is no scale of the last items", {
  responses <- planted(800, 20, 2, locations = rep(c(-1, 0), 10), slopes = 1.3)
  theta <- c(attr(responses, "truth")$abilities)
  scores <- as.matrix(responses)
  scores[col(scores) > c(rep(11:17, 40), rep(20, 520))] <- 0L
  repair <- silently(repair_model(scores, seed = 1))
  expect_causes(repair$causes, "speeded")
  expect_close(repair$causes$size, 0.35, 0.07)
  expect_match(repair$causes$remedy, "make them NA")
  impact <- score_impact(repair)
  expect_close(impact$reliability_true[1], cor(rowSums(scores), theta)^2, 0.04)
  repaired <- cor(predict(repair)$theta, theta)^2
  expect_close(impact$reliability_repaired[1], repaired, 0.04)
  expect_gt(repaired, cor(rowSums(scores), theta)^2 + 0.03)
})

test_that("styles are named, with the direction that the items were given in", {
  scores <- as.matrix(planted(600, 12, 5))
  scores[1:150, ] <- c(0L, 0L, 2L, 4L, 4L)[scores[1:150, ] + 1L]
  causes <- causes_of(scores)
  expect_causes(causes, "style")
  expect_close(causes$size, 0.25, 0.04)
  expect_match(causes$text, "only the ends and the middle")

  scores <- as.matrix(planted(600, 12, 5, reversed_items = c(2, 5, 6, 9, 11)))
  scores[1:72, ] <- withr::with_seed(1, sample(3:4, 72 * 12, TRUE))
  causes <- causes_of(scores)
  expect_causes(causes, "style", paste0("reversed: item", c(2, 5, 6, 9, 11)))
  declared <- causes_of(irt_data(scores, reverse = c(2, 5, 6, 9, 11)))
  expect_causes(declared, "style")
  expect_match(declared$text, "agree with everything.*wording .* instead")
})

test_that("a testlet at the end, or of the reversed items, stays a testlet", {
  responses <- planted(1000, 16, 2, testlets = 13:16, testlet_sd = 1.5)
  expect_causes(
    causes_of(responses), "dimension: item13, item14, item15, item16"
  )
  worded <- planted(800, 10, 4, testlets = 1:4, reversed_items = 1:4)
  causes <- causes_of(irt_data(worded, reverse = 1:4))
  expect_causes(causes, "dimension: item1, item2, item3, item4")
  expect_match(causes$text, "worded the other way round")
})
