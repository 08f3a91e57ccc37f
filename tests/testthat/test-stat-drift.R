cohort <- function(n, seed, drift = 0, mean = 0.6, ...) {
  theta <- withr::with_seed(seed + 50L, rnorm(n, mean, 1.2))
  terms_data(
    n, 10, theta = theta, shift = outer(rep(-drift, n), 1:10 == 3L),
    seed = seed, ...
  )
}
old <- cohort(900, 1, mean = 0)
fit <- fit_irt(old)

test_that("effects and errors are those of two conditional fits", {
  skip_if_not_installed("psychotools")
  new <- cohort(700, 2, drift = 1)
  drift <- dif_test(new, against = fit)
  expect_identical(drift$item[drift$flagged], "q3")
  expect_identical(drift$harder_for[3L], "new")
  both <- lapply(list(old, new), function(scores) {
    psychotools::itempar(psychotools::raschmodel(scores))
  })
  change <- coef(both[[2L]]) - coef(both[[1L]])
  covariance <- vcov(both[[1L]]) + vcov(both[[2L]])
  for (item in c(1L, 3L, 8L)) {
    # Against the other stable items, weighted as they are precise.
    stable <- setdiff(1:10, c(3L, item))
    contrasts <- diag(10L)[c(item, stable[-1L]), ] -
      rep(1:10 == stable[1L], each = length(stable))
    precision <- solve(contrasts %*% covariance %*% t(contrasts))
    effect <- drop(precision[1L, ] %*% contrasts %*% change) / precision[1L, 1L]
    expect_close(drift$effect[item], effect, 0.03)
    expect_close(drift$se[item] * sqrt(precision[1L, 1L]), 1, 0.03)
  }
  expect_close(result_info(drift)$shift$mean, 0.5, 0.15)
})

test_that("a small calibration's own error is no drift in a large sample", {
  flagged <- vapply(1:20, function(seed) {
    small <- fit_irt(cohort(150, seed, mean = 0))
    any(dif_test(cohort(4000, seed + 100L), against = small)$flagged)
  }, NA)
  expect_lte(sum(flagged), 3L)
})

test_that("a graded item's shift and another's slope are told apart", {
  graded <- function(n, seed, ...) {
    cohort(n, seed, steps = c(-1, 1), graded = TRUE, ...)
  }
  fit <- fit_irt(graded(1500, 1, mean = 0, slopes = 1.5), "grm")
  new <- graded(1500, 2, drift = -0.7, slopes = replace(rep(1.5, 10), 6L, 0.7))
  drift <- dif_test(new, against = fit)
  expect_true(drift$flagged[3L])
  expect_close(drift$effect[3L], -0.7, 0.2)
  expect_identical(drift$item[drift$p_slope <= 0.05], "q6")
  expect_match(printed(drift), "slope has changed in q6")
  anchored <- silently(fit_irt(new, anchors = drift))
  expect_identical(anchored$model, "grm")
  expect_identical(which(!is.na(coef(anchored)$se_a)), c(3L, 6L))
})

test_that("new items are left out, and then put on the old scale", {
  new <- cohort(2000, 2, drift = 1)
  colnames(new)[9:10] <- c("n1", "n2")
  expect_message(drift <- dif_test(new[, 10:1], against = fit), "n1")
  expect_identical(drift$item, paste0("q", 1:8))
  expect_message(linked <- fit_irt(new, anchors = drift), "\"q3\" is no anchor")
  truth <- seq(-1, 1, length.out = 10L) + (1:10 == 3L)
  expect_close(coef(linked)$b[c(3, 9, 10)], truth[c(3, 9, 10)], 0.2)
  expect_identical(coef(linked)$b[1:2], coef(fit)$b[1:2])
  expect_match(
    printed(dif_test(new, against = linked)), "took its anchors as exact"
  )
  expect_identical(plot(drift)$labels$title, "Drift from the calibration")
})

test_that("a fit's sets, groups and coding go with it", {
  table <- function(n, seed, ...) {
    data.frame(
      cohort(n, seed, sets = list(6:9), steps = 0:1, ...) + 1L,
      sex = c("f", "m")
    )
  }
  fit <- silently(
    fit_irt(table(900, 1), sets = list(6:9), by = "sex", dif = list(sex = "q1"))
  )
  women <- table(1400, 2, drift = 0.7)[c(TRUE, FALSE), ]
  drift <- dif_test(women, against = fit)
  expect_identical(drift$item[drift$flagged], "q3")
  expect_false(anyNA(drift$p))
})

test_that("what cannot be tested for drift is refused", {
  expect_refused(dif_test(old[, 1:2], against = fit), "three items")
  expect_refused(dif_test(old[1:5, ], against = fit), "at least\\s+10")
  expect_refused(dif_test(old, against = coef(fit)), "against")
  expect_refused(dif_test(old, by = rep(1:2, 450), against = fit), "by")
  expect_refused(dif_test(old + 1L, against = fit), "the fit\\s+knows only")
})

test_that("a rare category that the calibration lacked counts as the nearest", {
  old <- cohort(500, 1, steps = 0:1)
  old[, 10L] <- pmin(old[, 10L], 1L)
  fit <- fit_irt(old, "grm")
  joined <- cohort(500, 2, steps = 0:1)
  expect_refused(dif_test(joined, against = fit), "q10")
  joined[, 10L] <- pmin(joined[, 10L], 1L)
  new <- joined
  new[which(new[, 10L] == 1L)[1:3], 10L] <- 2L
  expect_message(drift <- dif_test(new, against = fit), "q10.*nearest")
  expect_identical(drift$p, dif_test(joined, against = fit)$p)
  expect_identical(
    silently(fit_irt(new, anchors = drift))$responses$scores, joined
  )
})

test_that("an item that is noisier than its model gets an error that holds", {
  slopes <- replace(rep(2, 10), 5L, 0.2)
  found <- vapply(1:80, function(seed) {
    both <- lapply(
      seed + c(0L, 200L), cohort, n = 400, mean = 0, slopes = slopes
    )
    drift <- dif_test(both[[1L]], against = fit_irt(both[[2L]]))
    c(drift$effect[5L], drift$se[5L])
  }, numeric(2L))
  expect_close(sd(found[1L, ]) / mean(found[2L, ]), 1, 0.17)
})

test_that("an item that nobody solves any more has drifted without bound", {
  new <- cohort(300, 2)
  new[, 4L] <- 0L
  drift <- dif_test(new, against = fit)
  expect_identical(drift$item[drift$flagged], "q4")
  expect_identical(drift$effect[4L], Inf)
  expect_identical(drift$harder_for[4L], "new")
})
