answers <- exam_answers(seed = 2)
exam <- keyed_exam(answers, q3 = "C")
check <- silently(check_irt(exam, iterations = 200, seed = 1, cut = 7))
right <- keyed_exam(answers)

test_that("a wrong key is the one cause, and nothing is mirrored", {
  expect_identical(check$causes$kind, "miskeyed")
  expect_identical(check$causes$items, "q3")
  expect_identical(check$causes$severity, "major")
  expect_identical(check$use, "repaired")
  expect_match(check$verdict, "Check the answer key of q3")
  expect_match(check$causes$remedy, "If A is right, key it so")
  expect_identical(check$repair$responses$scores, right$scores)
  expect_match(text_of(report_blocks(check)), "option A behaves as right")
})

test_that("the revision credits the right option and no other", {
  revision <- revise_scale(exam, check$causes)
  expect_identical(revision$scales$main$scores, right$scores)
  expect_identical(revision$changes$change, "Keyed q3 as A, in place of C.")
  expect_identical(nrow(causes_of(revision$scales$main)), 0L)
  expect_refused(revise_scale(exam$scores, check$causes), "chosen options")
})

test_that("new answers are scored by the mended key, however they come", {
  expected <- predict(check$repair)
  expect_equal(predict(check$repair, answers), expected)
  expect_equal(predict(check$repair, right), expected)
  expect_message(again <- predict(check$repair, exam), "key of the repaired")
  expect_equal(again, expected)
  expect_message(
    marked <- predict(check$repair, right$scores), "wrong and right"
  )
  expect_equal(marked, expected)
  expect_equal(predict(check$repair, irt_data(right$scores)), expected)
})

test_that("another key, an unknown option and an unknown item are named", {
  expect_refused(predict(check$repair, keyed_exam(answers, q5 = "B")), "q5")
  expect_refused(predict(check$repair, cbind(answers, q13 = "B")), "q13")
  answers$q2[4L] <- "-"
  expect_refused(predict(check$repair, answers), "q2.*\"-\" in row 4")
})

test_that("those whom the mended key lifts over the cut change sides", {
  lifted <- rowSums(right$scores) >= 7 & rowSums(exam$scores) < 7
  expect_gt(sum(lifted), 20L)
  expect_true(all(check$decisions$changed[lifted]))
})

test_that("an item of two options gets the other as its key", {
  two <- as.data.frame(ifelse(answers == "A", "A", "B"))
  repair <- silently(repair_model(keyed_exam(two, q4 = "B"), iterations = 200))
  expect_identical(repair$causes$kind, "miskeyed")
  expect_identical(repair$responses$key$q4, "A")
})

test_that("a row of 1s is refused where 1 is an option too", {
  numbered <- as.data.frame(lapply(answers, match, c("B", "A", "C", "D")))
  numbered[5L, 2L] <- 9L
  key <- replace(rep(2, 12L), 3L, 3)
  exam <- read_quietly(numbered, key = key, missing_codes = 9)
  fit <- fit_irt(revise_scale(exam, cause_row("miskeyed", "q3"))$scales$main)
  expected <- predict(fit)
  expect_equal(predict(fit, numbered), expected)
  expect_equal(silently(predict(fit, exam)), expected)
  perfect <- right$scores[1L, , drop = FALSE] * 0L + 1L
  expect_refused(predict(fit, perfect), "options chosen")
  expect_equal(predict(fit, irt_data(perfect))$theta, max(expected$theta))
})
