scale_data <- function(n_categories = 4, missing = 0, seed = 1, n = 400) {
  withr::local_seed(seed)
  x <- as.matrix(simulate_responses(n, 6, n_categories))
  replace(x, runif(length(x)) < missing, NA)
}

steps_only <- function(scale) scale$categories[scale$categories$score > 0L, ]

# Warm's estimate for one person, from the partial credit model's moments.
oracle_wl <- function(scores, thresholds) {
  moments <- function(theta) {
    rowSums(vapply(which(!is.na(scores)), function(i) {
      p <- exp(cumsum(c(0, theta - thresholds[i, ])))
      k <- seq_along(p) - 1
      mean <- sum(k * p) / sum(p)
      c(mean, sum((k - mean)^2 * p) / sum(p), sum((k - mean)^3 * p) / sum(p))
    }, numeric(3L)))
  }
  theta <- uniroot(function(theta) {
    m <- moments(theta)
    sum(scores, na.rm = TRUE) - m[1L] + m[3L] / (2 * m[2L])
  }, c(-12, 12), tol = 1e-10)$root
  c(theta = theta, se = 1 / sqrt(moments(theta)[2L]))
}

test_that("thresholds, locations, gaps and errors are psychotools'", {
  skip_if_not_installed("psychotools")
  x <- scale_data(missing = 0.05)
  x[x[, 2] %in% 1L & seq_len(nrow(x)) %% 4L > 0L, 2] <- 0L
  scale <- describe_scale(x)
  fit <- psychotools::pcmodel(x, reltol = 1e-14)
  theirs <- psychotools::threshpar(fit, vcov = TRUE)
  covariance <- vcov(theirs)
  expect_close(steps_only(scale)$threshold, unname(coef(theirs)), 1e-4)
  expect_close(steps_only(scale)$se, unname(sqrt(diag(covariance))), 1e-4)
  locations <- psychotools::itempar(fit)
  expect_close(scale$items$location, unname(coef(locations)), 1e-4)
  expect_close(scale$items$se, unname(sqrt(diag(vcov(locations)))), 1e-4)

  gap <- scale$disordered[scale$disordered$item == "item2", ]
  expect_identical(gap$score, 1L)
  expect_false(scale$items$ordered[2L])
  error <- sqrt(sum(covariance[4:5, 4:5] * c(1, -1, -1, 1)))
  expect_close(
    c(gap$lower, gap$upper),
    unname(diff(coef(theirs)[4:5])) + qnorm(c(0.025, 0.975)) * error, 1e-3
  )
  expect_output(print(scale), "clearly out of order: item2 at category 1")

  imported <- describe_scale(fit)
  expect_equal(imported$items, scale$items, tolerance = 1e-4)
  shared <- psychotools::threshpar(psychotools::rsmodel(x), vcov = TRUE)
  ours <- steps_only(describe_scale(x, model = "rsm"))
  expect_close(ours$threshold, unname(coef(shared)), 1e-3)
  expect_close(ours$se, unname(sqrt(diag(vcov(shared)))), 1e-4)
})

test_that("thresholds and the errors of their differences are eRm's", {
  skip_if_not_installed("eRm")
  x <- scale_data(2)
  theirs <- eRm::RM(x)
  scale <- describe_scale(x)
  expect_close(scale$items$location, -unname(theirs$betapar), 1e-3)
  expect_close(scale$items$se, unname(theirs$se.beta), 1e-3)

  x <- scale_data(3)
  theirs <- eRm::thresholds(eRm::PCM(x))$threshpar
  expect_close(
    steps_only(describe_scale(x))$threshold, unname(theirs - mean(theirs)), 1e-3
  )
})

test_that("persons' figures follow from plain WL estimates", {
  x <- scale_data(missing = 0.1, n = 150)
  x[1:3, ] <- 0L
  x[4L, ] <- c(3L, 3L, NA, 3L, 3L, 3L)
  scale <- describe_scale(x)
  thresholds <- matrix(steps_only(scale)$threshold, 6L, byrow = TRUE)
  wl <- apply(x, 1L, oracle_wl, thresholds)
  expect_close(scale$persons$theta, wl["theta", ], 1e-6)
  share <- rowMeans(x, na.rm = TRUE) / 3
  regular <- share > 0 & share < 1
  expect_equal(
    scale$reliability$psi,
    1 - mean(wl["se", regular]^2) / var(wl["theta", regular]), tolerance = 1e-6
  )
  expect_equal(unlist(scale$targeting), c(
    person_mean = mean(wl["theta", ]), person_sd = sd(wl["theta", ]),
    item_mean = 0, floor = mean(share == 0), ceiling = mean(share == 1)
  ), tolerance = 1e-6)
  own <- scale$categories[scale$categories$item == "item3", ]
  expect_identical(own$n, as.vector(table(x[, 3])))
  expect_close(own$mean_theta, c(unname(tapply(wl[1L, ], x[, 3], mean))), 1e-6)

  expect_identical(scale$scores$score, 0:18)
  expect_identical(scale$scores$n, tabulate(rowSums(x) + 1L, 19L))
  expect_close(
    unlist(scale$scores[8L, c("theta", "se")]),
    oracle_wl(c(3, 3, 1, 0, 0, 0), thresholds), 1e-6
  )
})

test_that("the marginal reliability of a conditional fit is as by hand", {
  x <- scale_data(2, n = 200)
  scale <- describe_scale(x)
  nodes <- seq(-9, 9, by = 0.05)
  p <- plogis(outer(scale$items$location, nodes, function(b, t) t - b))
  likelihood <- exp(x %*% log(p) + (1 - x) %*% log(1 - p))
  best <- optim(c(0, 1), function(at) {
    -sum(log(likelihood %*% dnorm(nodes, at[1L], at[2L])))
  }, control = list(reltol = 1e-14))$par
  weights <- t(t(likelihood) * dnorm(nodes, best[1L], best[2L]))
  weights <- weights / rowSums(weights)
  eap <- drop(weights %*% nodes)
  error <- mean(weights %*% nodes^2 - eap^2)
  expect_close(scale$reliability$marginal, var(eap) / (var(eap) + error), 1e-4)
})

test_that("WL estimates and the EAP reliability are TAM's", {
  skip_if_not_installed("TAM")
  x <- scale_data(missing = 0.05)
  fit <- TAM::tam.mml(x, verbose = FALSE)
  theirs <- TAM::tam.wle(fit, progress = FALSE)
  scale <- describe_scale(fit)
  shift <- mean(fit$xsi$xsi)
  expect_close(scale$persons$theta + shift, theirs$theta, 0.005)
  expect_close(scale$persons$se, theirs$error, 0.005)
  expect_close(scale$reliability$marginal, unname(fit$EAP.rel), 0.002)
})

test_that("alpha is psych's, also with missing responses", {
  x <- scale_data(missing = 0.2)
  covariances <- cov(x, use = "pairwise")
  expect_equal(
    coefficient_alpha(x), 1.2 * (1 - sum(diag(covariances)) / sum(covariances))
  )
  apart <- x
  apart[1:200, 1] <- apart[201:400, 2] <- NA
  expect_identical(coefficient_alpha(apart), NA_real_)
  expect_match(describe_scale(apart)$about$notes[1L], "answered together")
  skip_if_not_installed("psych")
  for (data in list(x, scale_data())) {
    expect_equal(
      describe_scale(data)$reliability$alpha, psych::alpha(data)$total$raw_alpha
    )
  }
})

test_that("marginal fits keep their own thresholds and errors", {
  x <- scale_data()
  for (model in c("rasch", "rsm", "gpcm", "grm")) {
    fit <- fit_irt(x, model, estimator = "MML")
    scale <- describe_scale(fit)
    expect_close(steps_only(scale)$threshold, c(t(fit$thresholds)), 1e-10)
    expect_close(steps_only(scale)$se, c(t(fit$threshold_se)), 1e-6)
    expect_close(scale$items$location, unname(rowMeans(fit$thresholds)), 1e-10)
    expect_identical(is.null(scale$scores), model %in% c("gpcm", "grm"))
  }
})

test_that("an unused category is named, and totals skip nothing", {
  x <- scale_data()
  x[x[, 1] == 1L, 1] <- 2L
  x[x[, 2] == 0L, 2] <- 1L
  scale <- suppressMessages(describe_scale(x + 1L))
  expect_true(all(is.finite(c(scale$items$location, scale$items$se))))
  expect_identical(scale$scores$score, 1:18)
  expect_output(print(scale), "Chosen by nobody: item1 at category 2")
  expect_identical(scale$targeting$floor, mean(rowSums(x) == 1L))
})

test_that("ratings have their levels, steps and WL estimates", {
  withr::local_seed(2)
  data <- simulate_ratings(80, steps = c(0.4, -0.8, 0.4))
  for (method in c("MML", "JML")) {
    fit <- fit_quietly(data, method = method)
    scale <- describe_scale(fit)
    expect_identical(scale$items$location, fit$facets$others$Estimate)
    expect_equal(
      scale$items$mean[1:4], c(unname(tapply(data$Score, data$Rater, mean)))
    )
    expect_identical(scale$categories$threshold, c(NA, fit$steps$Estimate))
    own <- data[data$Person == "P002", ]
    thresholds <- outer(severity_of(fit, own), fit$steps$Estimate, "+")
    expect_close(
      unlist(scale$persons[2L, c("theta", "se")]),
      oracle_wl(own$Score, thresholds), 1e-6
    )
    expect_close(scale$reliability$marginal, scale$reliability$alpha, 0.05)
  }
  data$Cell <- paste(data$Rater, data$Criterion)
  wide <- tapply(data$Score, list(data$Person, data$Cell), c)
  expect_equal(scale$reliability$alpha, coefficient_alpha(wide))

  sparse <- describe_scale(fit_ratings(simulate_ratings(per_person = 2)))
  expect_identical(sparse$reliability$alpha, NA_real_)

  # With one facet, this is the partial credit model of the wide table.
  rated <- describe_scale(fit_ratings(data, facets = "Cell", model = "PCM"))
  direct <- describe_scale(fit_irt(wide, estimator = "MML"))
  expect_identical(rated$disordered$item, direct$disordered$item)
  expect_close(rated$disordered$gap, direct$disordered$gap, 0.01)
  width <- function(x) mean(x$disordered$upper - x$disordered$gap)
  expect_close(width(rated) / width(describe_scale(wide)), 1, 0.03)
})

test_that("every plot can be drawn, and bad arguments are named", {
  withr::local_seed(1)
  scales <- list(
    describe_scale(scale_data()), describe_scale(scale_data(2), model = "2pl"),
    describe_scale(fit_ratings(simulate_ratings()))
  )
  for (scale in scales) {
    for (which in c("map", "categories", "information")) {
      expect_no_warning(ggplot2::ggplot_build(plot(scale, which)))
    }
  }
  one <- plot(scales[[1L]], "categories", "item3")$data
  expect_equal(c(unname(tapply(one$p, one$theta, sum))), rep(1, 81L))
  expect_error(plot(scales[[1L]], "categories", "x"), "no item")
  expect_error(plot(scales[[1L]], "wright"), "which")
})
