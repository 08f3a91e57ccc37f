theta <- withr::with_seed(9, rnorm(3000))
respond <- function(seed) {
  terms_data(3000, 10, c(-0.6, 0.6), list(1:4), 1.2, theta = theta, seed = seed)
}
scores <- respond(1)
check <- silently(check_irt(scores, iterations = 200, seed = 1, cut = 12))

test_that("accuracy and consistency are those of simulated retests", {
  retests <- vapply(2:101, function(seed) rowSums(respond(seed)), theta)
  truly <- rowMeans(retests) >= 11.5
  expect_close(
    check$impact$accuracy[1L], mean((rowSums(scores) >= 12) == truly), 0.015
  )
  passes <- retests >= 12
  expect_close(
    check$impact$consistency[1L], mean(passes[, 1:50] == passes[, 51:100]), 0.01
  )
  expect_close(mean(check$decisions$p_pass), mean(truly), 0.02)
})

test_that("the persons' sides add up to the impact's figures", {
  decisions <- check$decisions
  expect_identical(decisions, classify_persons(check))
  expect_identical(decisions, classify_persons(check$repair, 11.2))
  expect_identical(decisions$passes, rowSums(scores) >= 12)
  expect_gt(sum(decisions$changed), 0L)
  expect_equal(mean(decisions$changed), check$impact$reclassified[1L])
  expect_close(sum(decisions$passes_repaired), sum(decisions$passes), 5)
  right <- ifelse(decisions$passes, decisions$p_pass, 1 - decisions$p_pass)
  expect_equal(mean(right), check$impact$accuracy[1L])
  expect_match(printed(check), "would rise above the cut")
})

test_that("nobody changes sides where the data fit, and a blank row stays", {
  clean <- rbind(NA, terms_data(400, 10) + 0L)
  decisions <- classify_persons(clean, 5, iterations = 200, seed = 1)
  expect_identical(decisions$changed, c(NA, logical(400L)))
  expect_refused(classify_persons(check$repair), "cut")
})

test_that("ties do not let more pass than the total does", {
  score <- rep(1:4, c(10, 20, 30, 40))
  total <- rep(0:1, c(58, 42))
  expect_identical(top_scorers(score, total, 1), score == 4L)
})

test_that("a group's prior decides on nobody", {
  group <- rep(c("a", "b"), 500)
  scores <- terms_data(
    1000, 10, c(-0.6, 0.6), theta = theta[1:1000] + 1.5 * (group == "b") - 0.75,
    shift = outer(group == "b", -1.2 * (1:10 == 1L))
  )
  scores[, 1L][1:200] <- NA
  scores[seq(2, 200, 2), ] <- scores[seq(1, 200, 2), ]
  repair <- silently(
    repair_model(scores, by = group, iterations = 200, seed = 1)
  )
  expect_true("dif" %in% repair$causes$kind)
  repaired <- result_info(repair$impact)$everyone$repaired
  expect_equal(repaired[seq(2, 200, 2)], repaired[seq(1, 200, 2)])
})

test_that("a pass that rests on filled-in answers is pointed out", {
  clean <- terms_data(400, 10)
  clean[1L, ] <- c(rep(NA, 7L), 1L, 1L, 1L)
  expect_message(
    decisions <- classify_persons(clean, 5, iterations = 200, seed = 1),
    "lifts 1 person"
  )
  expect_identical(decisions$answered[1:2], c(3L, 10L))
})
