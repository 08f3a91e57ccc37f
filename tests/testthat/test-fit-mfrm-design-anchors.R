set.seed(21)
data <- simulate_ratings(40L, 4L, 3L, 3L)
persons <- unique(data$Person)
known <- attr(data, "truth")$ability[1:15] + 2
anchors <- data.frame(Facet = "Person", Level = persons[1:15], Anchor = known)
# An anchored person's ratings count even if they are all at the top.
data$Score[data$Person == persons[1L]] <- 3

test_that("JML with anchored persons solves the likelihood equations", {
  fit <- fit_quietly(data, method = "JML", anchors = anchors)
  table <- fit$facets$person
  expect_identical(table$Estimate[1:15], known)
  expect_identical(table$Anchored, 1:40 <= 15L)
  expect_identical(is.na(table$SE), table$Anchored)
  expect_true(all(fit$rows$used) && !any(table$Extreme))
  p <- fitted_probabilities(fit, data)
  residual <- data$Score - p %*% 0:3
  expect_close(rowsum(residual, data$Rater), rep(0, 4L), 1e-5)
  expect_close(rowsum(residual, data$Criterion), rep(0, 3L), 1e-5)
  expect_close(rowsum(residual, data$Person)[-(1:15)], rep(0, 25L), 1e-5)
  expect_close(colSums(p), tabulate(data$Score + 1L), 1e-5)
  expect_equal(sum(coef(fit)[5:7]), 0)
  expect_gt(mean(coef(fit)[1:4]), 1.5)
  expect_equal(attr(logLik(fit), "df"), 25 + 4 + 2 + 2)
})

test_that("MML with anchored persons maximizes the plain likelihood", {
  fit <- fit_ratings(data, anchors = anchors)
  fixed <- data$Person %in% anchors$Level
  deviance <- function(x) {
    levels <- c(x[1:6], -sum(x[5:6]))
    steps <- c(x[7:8], -sum(x[7:8]))
    severity <- severity_of(fit, data, levels)
    logit <- known[match(data$Person[fixed], persons)] - severity[fixed]
    p <- rating_probabilities(logit, steps)
    free <- posterior_on_grid(
      data[!fixed, ], severity[!fixed], steps, x[9L], x[10L], seq(-7, 7, 0.2)
    )
    -sum(log(p[cbind(seq_along(logit), data$Score[fixed] + 1L)])) -
      sum(log(rowSums(free)))
  }
  ours <- c(coef(fit)[1:6], fit$steps$Estimate[1:2], unlist(fit$population))
  expect_equal(-deviance(ours), fit$log_likelihood, tolerance = 1e-7)
  slopes <- apply(diag(1e-4, 10L), 1L, function(step) {
    (deviance(ours + step) - deviance(ours - step)) / 2e-4
  })
  expect_close(slopes, rep(0, 10L), 1e-3)
  errors <- sqrt(diag(solve(optimHess(ours, deviance))))
  expect_close(fit$facets$others$SE[1:6], errors[1:6], 1e-3)
})

test_that("with every person anchored the two methods agree", {
  all <- data.frame(Facet = "person", Level = persons, Anchor = rnorm(40L))
  marginal <- fit_ratings(data, anchors = all)
  joint <- fit_ratings(data, anchors = all, method = "JML")
  expect_equal(marginal$facets, joint$facets, tolerance = 1e-6)
  expect_equal(logLik(marginal)[1L], logLik(joint)[1L])
  expect_null(marginal$population)
  expect_output(print(summary(marginal)), "Separation")
  expect_false(anyNA(item_fit(marginal, iterations = 19)$p_adj))
  expect_identical(nrow(person_fit(marginal, iterations = 50)), 40L)
})

test_that("anchored raters pass the freedom on to the next facet", {
  both <- rbind(anchors, list("Rater", "R01", 0))
  fit <- fit_quietly(data, method = "JML", anchors = both)
  one <- fit_quietly(data, method = "JML", anchors = anchors)
  expect_identical(coef(fit)[["Rater:R01"]], 0)
  expect_equal(fitted(fit), fitted(one), tolerance = 1e-6)
})

test_that("anchored persons link panels that share nobody", {
  panel <- data$Person %in% persons[c(1:7, 30L)]
  apart <- transform(data, Rater = paste(Rater, panel))
  expect_warning(fit_quietly(apart, method = "JML"), "disconnected")
  expect_no_warning(fit_quietly(apart, method = "JML", anchors = anchors))
})
