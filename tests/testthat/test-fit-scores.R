scores <- terms_data(500, 7, c(-0.5, 0.5), list(1:3), missing = 0.05)

test_that("new persons' scores are those of plain integration", {
  for (sets in list(NULL, list(1:3))) {
    fit <- fit_irt(scores[-(1:5), ], "grm", sets = sets)
    grid <- oracle_grid(fit, NA, 61L)
    for (items in list(1:7, c(6, 2, 3))) {
      new <- replace(scores[1:5, ], !col(scores[1:5, ]) %in% items, NA)
      means <- apply(new, 1L, function(pattern) {
        sum(proportions(oracle_joint(grid, pattern)) * grid$theta)
      })
      expect_close(predict(fit, scores[1:5, items])$theta, means, 0.002)
    }
  }
})

test_that("a fit's own persons get the same with and without their data", {
  table <- data.frame(code = paste0("p", 1:500), scores + 1L)
  table[3L, -1L] <- NA
  fit <- silently(fit_irt(table))
  expect_identical(predict(fit, method = "WL"), coef(fit, "persons"))
  expect_equal(predict(fit, table, "WL"), predict(fit, method = "WL"))
  eap <- predict(fit, table)
  expect_identical(which(is.na(eap$theta)), 3L)
  expect_refused(predict(fit, method = "ML"), "method")
})

test_that("a category that a conditional fit joined is joined in new data", {
  scores[1L, ] <- c(3L, rep(2L, 6L))
  fit <- silently(fit_irt(scores))
  expect_identical(fit$responses$max_score[[1L]], 2L)
  expect_equal(predict(fit, scores, "WL"), predict(fit, method = "WL"))
})

test_that("more persons than one pass takes get the scores that few do", {
  fit <- fit_irt(scores, "grm", sets = list(1:3), by = rep(c("a", "b"), 250))
  table <- data.frame(scores, group = c("a", "b"))
  rows <- rep(seq_len(500L), 41L)
  expect_equal(predict(fit, table[rows, ])$theta, predict(fit)$theta[rows])
  fit <- fit_irt(scores)
  expect_equal(
    predict(fit, scores[rows, ], "WL")$theta, coef(fit, "persons")$theta[rows]
  )
})

test_that("person fit takes a short form of a fit or a table, by name", {
  fit <- fit_irt(scores, "gpcm")
  blanked <- replace(scores, !col(scores) %in% c(6, 2, 3, 5), NA)
  expected <- person_fit(blanked, items = fit)$lzstar
  for (items in list(fit, coef(fit))) {
    found <- silently(
      person_fit(scores[, c(6, 2, 3, 5)], "gpcm", items = items)
    )
    expect_close(found$lzstar[!is.na(expected)], na.omit(expected), 1e-6)
  }
})

test_that("responses that may count from 1 are pointed out", {
  fit <- fit_irt(scores, "grm", sets = list(1:3))
  low <- scores[rowSums(scores == 2L, na.rm = TRUE) == 0L, ]
  expect_warning(predict(fit, low + 1L), "hold no 0")
  expect_silent(predict(fit, low[1L, ] + 1L))
})
