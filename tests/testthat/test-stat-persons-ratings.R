test_that("ratings give what their wide table gives with the same items", {
  set.seed(51)
  data <- simulate_ratings(300L, 5L, 3L, per_person = 3L)
  fit <- fit_quietly(data, model = "PCM", step_facet = "Criterion")
  item <- paste(data$Rater, data$Criterion)
  wide <- tapply(data$Score, list(data$Person, item), sum)
  thresholds <- severity_of(fit, data) + steps_of(fit, data)
  thresholds <- thresholds[match(colnames(wide), item), ]
  dimnames(thresholds) <- list(colnames(wide), c("b1", "b2", "b3"))
  long <- person_fit(fit, iterations = 400)
  peer <- person_fit(wide, items = thresholds, iterations = 400)
  expect_named(long, names(peer))
  for (column in setdiff(names(peer), c("p", "p_adj", "flagged"))) {
    expect_equal(long[[column]], peer[[column]], tolerance = 1e-6)
  }
  expect_identical(is.na(long$p), is.na(peer$p))
  expect_lt(mean(abs(long$p - peer$p), na.rm = TRUE), 0.03)
})

test_that("lz and the mean squares follow from the fit, repeated ratings too", {
  set.seed(52)
  data <- simulate_ratings(20L)
  fit <- fit_quietly(
    transform(data, Score = Score + 1),
    facets = "Rater", method = "JML"
  )
  persons <- person_fit(fit, "ML", iterations = 50)
  p <- fitted_probabilities(fit, data)
  total <- function(x) as.vector(rowsum(x, data$Person))
  mean <- rowSums(p * log(p))
  lz <- total(log(p[cbind(1:240, data$Score + 1)]) - mean) /
    sqrt(total(rowSums(p * log(p)^2) - mean^2))
  expect_equal(persons$theta, fit$facets$person$Estimate, tolerance = 1e-5)
  expect_equal(persons$lz, lz, tolerance = 1e-5)
  infit <- diagnose_mfrm(fit)$fit$Infit[-1:-4]
  expect_equal(persons$infit, infit, tolerance = 1e-5)
  expect_equal(persons$score, total(data$Score + 1))
})

test_that("one aberrant person among many survives the adjustment", {
  set.seed(53)
  data <- simulate_ratings(600L, 6L, 3L, steps = c(-2.5, 0, 2.5))
  data$Score[data$Person == "P007"] <- c(0, 3)
  persons <- person_fit(fit_quietly(data, method = "JML"), iterations = 200)
  expect_lte(persons$p_adj[7L], 0.05)
  expect_lt(mean(persons$flagged), 0.08)
})

test_that("p holds its level under JML when persons have few ratings", {
  set.seed(56)
  fit <- fit_quietly(simulate_ratings(2000L, 8L, 3L, 2L), method = "JML")
  p <- person_fit(fit, iterations = 200)$p
  expect_lt(abs(mean(p <= 0.05, na.rm = TRUE) - 0.05), 0.015)
})

test_that("those who cannot be assessed keep their rows", {
  set.seed(54)
  data <- rbind(simulate_ratings(20L), data.frame(
    Person = c("absent", "top", "top", "alone"), Criterion = "C1",
    Rater = c("R01", "R01", "R02", "R09"), Score = c(NA, 4, 4, 0)
  ))
  persons <- person_fit(fit_quietly(data, method = "JML"), iterations = 50)
  expect_identical(persons$person, unique(data$Person))
  expect_identical(persons$n_items[21:23], c(0L, 2L, 0L))
  expect_identical(persons$extreme[22L], TRUE)
  expect_identical(which(is.na(persons$p)), 21:23)
  expect_false(any(persons$flagged[21:23]))
})

test_that("persons with very many ratings get the p of lz*", {
  set.seed(55)
  fit <- fit_quietly(simulate_ratings(6L, 80L, 4L), method = "JML")
  persons <- person_fit(fit)
  expect_lt(max(abs(persons$p - pnorm(persons$lzstar))), 0.02)
})

test_that("a fit that is not ours is refused", {
  expect_error(person_fit(structure(list(), class = "mfrm_fit")), "by mfrmr")
})
