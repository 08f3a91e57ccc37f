scores <- terms_data(600, 6, c(-0.5, 0.5), list(1:3), slopes = c(1, 1.6))
group <- rep(c("a", "b"), c(400, 200))

# Over all patterns of these items: by total, its `share`, `theta` and `se`.
enumerate_totals <- function(grid, items = seq_along(grid$p)) {
  patterns <- expand.grid(
    lapply(grid$p[items], function(p) seq_len(ncol(p)) - 1L)
  )
  sums <- t(apply(patterns, 1L, function(pattern) {
    joint <- oracle_joint(
      grid, replace(rep(NA, length(grid$p)), items, pattern)
    )
    c(sum(joint), sum(joint * grid$theta), sum(joint * grid$theta^2))
  }))
  sums <- unname(rowsum(sums, rowSums(patterns)))
  theta <- sums[, 2L] / sums[, 1L]
  list(
    share = sums[, 1L], theta = theta,
    se = sqrt(sums[, 3L] / sums[, 1L] - theta^2)
  )
}

test_that("each total's score is that of enumeration, in every model", {
  binary <- terms_data(800, 6, slopes = 1.5)
  fits <- silently(list(
    fit_irt(scores, estimator = "MML"),
    fit_irt(scores, "rsm", estimator = "MML"),
    fit_irt(scores, "gpcm"), fit_irt(scores, "grm", sets = list(1:3)),
    fit_irt(scores, sets = list(1:3)), fit_irt(binary, "3pl"),
    fit_irt(binary, "2pl", sets = list(1:2))
  ))
  for (fit in fits) {
    for (items in list(1:6, c(5, 1, 2))) {
      expected <- enumerate_totals(oracle_grid(fit, NA, 41L), items)
      table <- score_table(fit, paste0("q", items))
      expect_identical(table$score, seq_along(expected$theta) - 1L)
      expect_close(table$theta, expected$theta, 0.001)
      expect_close(table$se, expected$se, 0.001)
      ranks <- cumsum(expected$share) - expected$share / 2
      expect_close(table$percentile, 100 * ranks, 0.01)
    }
  }
})

test_that("groups get tables of their own where the items have DIF", {
  fit <- fit_irt(scores, "gpcm", by = group, dif = list(group = "q4"))
  table <- score_table(fit)
  for (level in c("a", "b")) {
    expected <- enumerate_totals(oracle_grid(fit, level, 41L))
    expect_close(table$theta[table$group == level], expected$theta, 0.001)
  }
  fair <- score_table(fit, 1:3)
  expect_identical(unique(fair$group), NA_character_)
  each <- lapply(c("a", "b"), function(level) {
    enumerate_totals(oracle_grid(fit, level, 41L), 1:3)
  })
  shares <- cbind(2 * each[[1L]]$share, each[[2L]]$share)
  means <- rowSums(shares * cbind(each[[1L]]$theta, each[[2L]]$theta))
  expect_close(fair$theta, means / rowSums(shares), 0.001)
})

test_that("a number with DIF gets three tables, and a split item one a group", {
  age <- rep(c(20.5, 30, 39.5), 200)
  fit <- fit_irt(scores, by = data.frame(age), dif = list(age = "q4"))
  expect_identical(
    unique(score_table(fit)$group), c("age 22.2", "age 30.0", "age 37.8")
  )
  revised <- silently(revise_scale(
    irt_data(data.frame(scores, group), covariates = group),
    cause_row("dif", "q4", "group")
  ))
  fit <- fit_irt(revised$scales$main)
  table <- score_table(fit, method = "WL")
  columns <- c("group", "score", "theta", "se")
  expect_equal(
    as.list(table)[columns], as.list(describe_scale(fit)$scores)[columns]
  )
})

test_that("where the total tells all, the table has each person's score", {
  fit <- silently(fit_irt(scores + 1L))
  row <- match(rowSums(scores + 1L), score_table(fit)$score)
  for (method in c("EAP", "WL")) {
    expect_close(
      as.matrix(score_table(fit, method = method)[row, c("theta", "se")]),
      as.matrix(predict(fit, method = method)[-1L]), 0.001
    )
  }
})

test_that("WL maximises the total's likelihood times its root information", {
  fit <- fit_irt(scores, "grm")
  items <- coef(fit)
  chances <- function(theta) {
    each <- lapply(1:6, function(k) {
      logits <- items$a[k] * (theta - c(items$b1[k], items$b2[k]))
      c(oracle_categories(t(logits), TRUE))
    })
    totals <- rowSums(expand.grid(rep(list(0:2), 6L)))
    c(rowsum(Reduce(`*`, expand.grid(each)), totals))
  }
  information <- function(theta) {
    sum(
      (
        (chances(theta + 1e-4) - chances(theta - 1e-4)) / 2e-4
      )^2 / chances(theta)
    )
  }
  table <- score_table(fit, method = "WL")
  for (row in c(1L, 4L, 9L, 13L)) {
    best <- optimize(function(theta) {
      log(chances(theta)[row]) + log(information(theta)) / 2
    }, c(-6, 6), maximum = TRUE)$maximum
    expect_close(table$theta[row], best, 0.002)
    expect_close(table$se[row], 1 / sqrt(information(best)), 0.002)
  }
})

test_that("scaled scores keep the anchors' population", {
  fit <- fit_irt(scores, estimator = "MML")
  expected <- function(table) {
    100 + 15 * (table$theta - fit$population$mean) / fit$population$sd
  }
  table <- score_table(fit, mean = 100, sd = 15)
  expect_equal(table$scaled, expected(table))
  abler <- fit_irt(scores[rowSums(scores[, 1:3]) > 1L, ], anchors = fit)
  again <- fit_irt(scores, anchors = abler)
  for (anchored in list(abler, again)) {
    table <- score_table(anchored, mean = 100, sd = 15)
    expect_equal(table$scaled, expected(table))
  }
})

test_that("a check's table is its repair's, and is in its report", {
  reversed <- replace(scores, col(scores) == 5L, 2L - scores[, 5L])
  check <- silently(
    check_irt(reversed, iterations = 200, seed = 1, trait = "Zest")
  )
  table <- score_table(check)
  expect_identical(table, score_table(check$repair))
  expect_match(printed(table), "after reversing q5")
  text <- text_of(report_blocks(check, "scores"))
  expect_match(text, "From totals to scores")
  expect_match(text, "after reversing q5")
  expect_identical(levels(plot(table)$data$panel)[1L], "Zest, scaled")
})

test_that("what is no fit, or no item, is named", {
  fit <- fit_irt(scores)
  expect_refused(score_table(fit, c("q1", "q9")), "no item \"q9\"")
  expect_refused(score_table(fit, 7), "no item \"7\"")
  expect_refused(score_table(scores), "fit_irt")
  expect_refused(score_table(fit, sd = 0), "positive")
})

test_that("a total that would mislead gets a warning", {
  scores[, 5L] <- 2L - scores[, 5L]
  fit <- fit_irt(scores, "grm")
  expect_warning(score_table(fit), "\"q5\" go with a low trait")
  expect_silent(score_table(fit, 1:4))
  halves <- list(1:5, 6:10)
  apart <- terms_data(600, 10, -1:1, halves, sd = 1.5, slopes = 0.7)
  check <- silently(check_irt(apart, iterations = 200, cut = 15))
  expect_null(check[["decisions"]])
  for (use in list(score_table, predict, classify_persons)) {
    expect_warning(use(check), "measure different things")
  }
})

test_that("groups with the same score have the same percentile", {
  fit <- fit_irt(scores, by = group, dif = list(group = "q4"))
  fit$irt_model$terms$dif[4L, 1L] <- 1e-3
  table <- score_table(fit, 3:4, method = "WL")
  expect_close(table$percentile[1:5], table$percentile[6:10], 0.05)
})
