set.seed(13)
first <- simulate_ratings(20L, 3L, sd = 0.7)
second <- transform(
  simulate_ratings(12L, 2L, sd = 0.7),
  Person = paste0("x", Person), Rater = paste0("x", Rater)
)
panels <- rbind(first, second)

test_that("panels that share only criteria are named before any estimate", {
  for (method in c("JML", "MML")) {
    expect_warning(
      fit <- fit_ratings(panels, method = method),
      "20 persons.*12 persons",
      class = "irtcheck_subsets_warning"
    )
    expect_true(fit$converged)
    expect_identical(fit$subsets$Ratings, c(180L, 72L))
    expect_identical(fit$subsets$Levels2[[2L]], c("xR01", "xR02"))
    expect_identical(
      is.na(fit$facets$others$SE), method == "JML" & 1:8 <= 5L
    )
    for (shown in list(fit, summary(fit))) {
      lines <- capture.output(print(shown))
      expect_lt(grep("Subset 2", lines), grep("Estimate +SE", lines)[1L])
    }
  }
})

test_that("a shared person or anchors link the panels; an extreme does not", {
  link <- data.frame(
    Person = "both", Rater = c("R01", "xR01"), Criterion = "C1", Score = 1:2
  )
  expect_silent(fit_ratings(rbind(panels, link), method = "JML"))
  anchors <- data.frame(Facet = "Rater", Level = c("R01", "xR01"), Anchor = 0)
  expect_silent(fit_ratings(panels, method = "JML", anchors = anchors))
  expect_warning(
    fit_ratings(panels, method = "JML", anchors = anchors[1L, ]), "disconnected"
  )
  link$Score <- 3
  expect_warning(
    fit <- fit_quietly(rbind(panels, link), method = "JML"), "disconnected"
  )
  expect_identical(sum(lengths(fit$subsets$Levels1)), 33L)
})

test_that("raters nested in tasks are disconnected under MML too", {
  data <- transform(first, Task = ifelse(Rater == "R01", "essay", "letter"))
  expect_warning(
    fit <- fit_ratings(data, facets = c("Rater", "Criterion", "Task")),
    "cannot be compared"
  )
  expect_identical(fit$subsets$Levels2, list("essay", "letter"))
})

test_that("a facet that two others determine is found", {
  data <- first
  data$Sum <- as.integer(factor(data$Rater)) +
    as.integer(factor(data$Criterion))
  expect_warning(
    fit_ratings(data, facets = c("Rater", "Criterion", "Sum")),
    class = "irtcheck_identification_warning"
  )
})
