test_that("rows that are there twice are found, and the advice removes them", {
  once <- likert_survey(200L, 10L)
  for (copied in list(1:200, 31:70)) {
    twice <- rbind(once, once[copied, ])
    advice <- said(irt_data(twice))
    expect_match(advice, paste(length(copied), "rows repeat"))
    expect_equal(follow(advice, twice), once, ignore_attr = TRUE)
  }
  withr::local_seed(1L)
  shuffled <- rbind(once, once[1:60, ])[sample(260L), ]
  expect_match(said(irt_data(shuffled)), "rows repeat")
})

test_that("a short test has equal rows by chance, sorted or not", {
  for (seed in 1:10) {
    withr::local_seed(seed)
    scores <- as.matrix(simulate_responses(1000, 3 + seed))
    expect_gt(anyDuplicated(scores), 0L)
    expect_length(said(irt_data(scores)), 0L)
    sorted <- scores[do.call(order, as.data.frame(scores)), ]
    expect_length(said(irt_data(sorted)), 0L)
  }
})

test_that("a column that copies another is found, also mirrored", {
  survey <- likert_survey()
  for (copy in list(survey$q2, 6L - survey$q2)) {
    copied <- cbind(survey, q9 = copy)
    advice <- said(irt_data(copied))
    expect_match(advice, '"q9" copies "q2"')
    expect_identical(follow(advice, copied), survey)
  }
  rare <- cbind(survey > 4L, a = 1:400 < 3L, b = 1:400 < 3L) + 0L
  expect_length(said(irt_data(rare)), 0L)
})
