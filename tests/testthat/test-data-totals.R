survey <- small_survey()

test_that("sums and means are found, also of subscales and with gaps", {
  gaps <- survey
  gaps[cbind(1:30, 1:6)] <- NA
  for (items in list(survey, gaps)) {
    totals <- data.frame(
      all = rowSums(items, na.rm = TRUE), strict = rowSums(items),
      odd = rowSums(items[c(1, 3, 5)]), keyed = items$q2 + 3L - items$q4,
      m = round(rowMeans(items[1:3], na.rm = TRUE), 2L),
      percent = 100 * rowMeans(items) / 3
    )
    expect_identical(find_totals(as_table(cbind(totals, items))), names(totals))
  }
  few <- cbind(survey, Total = rowSums(survey))[1:5, ]
  expect_identical(find_totals(as_table(few)), "Total")
})

test_that("an item that equals a sum by chance stays an item", {
  binary <- cbind(a = c(1L, 0L, 0L), b = c(0L, 1L, 0L), c = c(1L, 1L, 0L))
  for (table in list(binary, binary[rep(1:3, 40L), ])) {
    expect_silent(expect_scores(undoubted(irt_data(table)), table))
  }
  withr::local_seed(1L)
  found <- replicate(300L, {
    sizes <- rep(c(1L, 1L, 2L, 3L), each = 12L)
    length(find_totals(as_table(matrix(rbinom(48L, sizes, 0.3), 12L))))
  })
  expect_identical(sum(found), 0L)
})

test_that("a total of items that are not all there gets a warning", {
  table <- cbind(survey[1:5], total = rowSums(survey))
  expect_warning(irt_data(table), '"total" looks like a total')
})
