slopes <- seq(0.8, 1.8, length.out = 10L)
first <- terms_data(3000, 10, c(-0.5, 0.5), slopes = slopes)
later <- terms_data(
  3000, 10, c(-0.5, 0.5),
  slopes = slopes, theta = rnorm(3000, 0.6, 1.3), seed = 2
)
old <- fit_irt(first[, 1:6], "gpcm")

test_that("anchors keep their parameters, and put new items on their scale", {
  fit <- fit_irt(later[, 3:10], "gpcm", anchors = old)
  columns <- c("item", "a", "b1", "b2")
  expect_equal(coef(fit)[1:4, columns], coef(old)[3:6, columns])
  expect_identical(is.na(coef(fit)$se_a), 3:10 <= 6)
  oracle <- oracle_terms_log_lik(fit, later[, 3:10], NA, 81L)
  expect_close(fit$log_lik, oracle, 0.01)
  expect_equal(fit$df, 4 * 3 + 2)
})

test_that("true anchors recover the persons' and the new items' parameters", {
  b <- outer(seq(-1, 1, length.out = 10L), c(-0.5, 0.5), "+") / slopes
  truth <- data.frame(item = colnames(later), a = slopes, b)
  names(truth)[3:4] <- c("b1", "b2")
  fit <- fit_irt(later, "gpcm", anchors = truth[1:6, ])
  expect_close(unlist(fit$population), c(0.6, 1.3), 0.07)
  new <- coef(fit)[7:10, ]
  expect_lt(max(abs(new[2:4] - truth[7:10, 2:4]) / new[5:7]), 3)
})

test_that("a new item is fitted beside a bank of many anchors", {
  withr::local_seed(5)
  bank <- data.frame(
    item = paste0("q", 1:261), a = runif(261, 0.8, 2), b = rnorm(261)
  )
  logits <- t(bank$a * outer(-bank$b, rnorm(1500, 0.5, 1.2), "+"))
  scores <- matrix(rbinom(logits, 1L, plogis(logits)), 1500)
  scores[, -261L][runif(1500 * 260) < 0.9] <- NA
  colnames(scores) <- bank$item
  fit <- silently(fit_irt(scores, "2pl", anchors = bank[-261L, ]))
  expect_close(unlist(fit$population), c(0.5, 1.2), 0.1)
  new <- coef(fit)[261L, ]
  expect_lt(abs(new$a - bank$a[261L]) / new$se_a, 3)
  expect_lt(abs(new$b - bank$b[261L]) / new$se_b, 3)
})

test_that("a table of items anchors as its fit does, sets and all", {
  scores <- terms_data(800, 8, sets = list(1:3, 1:2))
  sets <- list(1:3, 1:2)
  old <- silently(fit_irt(scores[1:400, 1:6], sets = sets))
  anchored <- function(anchors) {
    silently(fit_irt(scores[-(1:400), ], sets = sets, anchors = anchors))
  }
  expect_equal(coef(anchored(coef(old))), coef(anchored(old)), tolerance = 1e-4)
  expect_equal(coef(anchored(old))$a_set[1:6], coef(old)$a_set)
})

test_that("a conditional fit anchors a Rasch scale", {
  old <- fit_irt(first[, 1:6])
  fit <- fit_irt(later, anchors = old)
  expect_equal(fit$thresholds[1:6, ], old$thresholds)
  expect_gt(fit$population$mean, 0.6)
})

test_that("anchors that do not suit the data are refused", {
  expect_refused(fit_irt(later, anchors = old), "slopes other than 1")
  expect_refused(fit_irt(later, "grm", anchors = old), "partial credit thresh")
  expect_refused(fit_irt(later[, 7:10], "gpcm", anchors = old), "None of the")
  later[1:30, 1L] <- 3L
  expect_refused(silently(fit_irt(later, "gpcm", anchors = old)), "q1")
})

test_that("an able sample is read as the anchors' own, though it lacks a 0", {
  able <- later[apply(later[, 1:6], 1L, min) > 0L, 1:6][1:40, ]
  able[, 1L] <- 2L
  scored <- function(fit) predict(fit, method = "WL")$theta
  expect_warning(expected <- predict(old, able, "WL")$theta, "hold no 0")
  heard <- said(fit <- fit_irt(able, "gpcm", anchors = old), "condition")
  expect_length(heard, 0L)
  expect_close(scored(fit), expected, 1e-4)
  heard <- said(fit <- fit_irt(able, "gpcm", anchors = coef(old)))
  expect_match(heard, "taken to count from 0")
  expect_close(scored(fit), expected, 1e-4)

  from_one <- silently(fit_irt(first[, 1:6] + 1L, "gpcm"))
  for (anchors in list(from_one, coef(from_one))) {
    fit <- silently(fit_irt(able + 1L, "gpcm", anchors = anchors))
    expect_close(scored(fit), expected, 1e-4)
  }
  expect_refused(fit_irt(later + 1L, "gpcm", anchors = old), "the value 3")
  expect_refused(fit_irt(later, "gpcm", anchors = from_one), "the value 0")
})

test_that("anchors bring their reversals", {
  turned <- function(x) replace(x, col(x) == 2L, 2L - x[, 2L])
  mirrored <- fit_irt(irt_data(turned(first)[, 1:6], reverse = "q2"), "gpcm")
  heard <- said(
    fit <- fit_irt(turned(later), "gpcm", anchors = mirrored), "message"
  )
  expect_match(heard, "Reversed .q2")
  expect_equal(coef(fit), coef(fit_irt(later, "gpcm", anchors = old)))
  expect_equal(predict(fit, turned(later)[1:5, ]), predict(fit)[1:5, ])
})

test_that("anchors bring their sets, or else are estimated anew", {
  scores <- terms_data(800, 8, sets = list(1:4))
  old <- silently(fit_irt(scores, "2pl", sets = list(passage = 1:4)))
  anchored <- function(items) fit_irt(scores[, items], "2pl", anchors = old)
  again <- silently(anchored(-1L))
  expect_identical(again$sets$set, "passage")
  expect_close(again$log_lik, c(logLik(old, scores[, -1L])), 0.5)
  heard <- said(fewer <- anchored(3:8), "message")
  expect_match(heard, "q3.*q4.*estimated anew", all = FALSE)
  expect_identical(is.na(coef(fewer)$se_a), 3:8 > 4L)
  expect_refused(anchored(1:4), "no item is left")
})

test_that("an item with DIF is no anchor, so the first group does not matter", {
  sex <- rep(c("f", "m"), 600)
  scores <- terms_data(1200, 8, shift = outer(sex == "m", c(-1.2, rep(0, 7))))
  fitted <- function(levels, ...) {
    table <- data.frame(sex = factor(sex, levels), scores)
    silently(fit_irt(table, dif = list(sex = "q1"), ...))
  }
  old <- fitted(c("f", "m"))
  turned <- fitted(c("m", "f"), anchors = old)
  expect_close(turned$log_lik, old$log_lik, 0.01)
  expect_close(turned$dif$effect, -old$dif$effect, 0.01)
  expect_close(predict(turned)$theta, predict(old)$theta, 0.01)
})

test_that("anchors that contradict the responses get a warning", {
  later[, 1L] <- 2L - later[, 1L]
  expect_match(
    said(fit_irt(later, "gpcm", anchors = coef(old))), "contradict.*q1"
  )
})
