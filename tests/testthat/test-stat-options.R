answers <- exam_answers()

test_that("each option's figures are those of plain R", {
  table <- option_table(keyed_exam(answers))
  expect_named(table, c(
    "item", "option", "keyed", "n", "share", "mean_rest", "correlation"
  ))
  expected <- mapply(function(item, option) {
    rest <- rowSums(answers[names(answers) != item] == "A")
    chose <- answers[[item]] == option
    c(sum(chose), mean(chose), mean(rest[chose]), cor(chose, rest))
  }, table$item, table$option)
  expect_close(as.matrix(table[4:7]), t(expected), 1e-10)
  expect_identical(table$keyed, table$option == "A")
  expect_match(printed(table), "No other option")
})

test_that("a booklet of easy items does not make its persons able", {
  answers[1:300, 2:6] <- NA
  answers[301:600, 8:12] <- NA
  rests <- rest_scores(keyed_exam(answers)$scores)[, 1L]
  expect_close(mean(rests[1:300]), mean(rests[301:600]), 0.05)
})

test_that("a wrong key gets the right option, and a double one both", {
  answers$q7[answers$q7 == "A" & 1:2 == 1L] <- "E"
  exam <- suppressWarnings(keyed_exam(answers, q3 = "C", q10 = "never"))
  found <- find_miskeyed(exam)
  expect_identical(
    lapply(found, `[[`, "key"), list(q3 = "A", q7 = c("A", "E"), q10 = "A")
  )
  table <- option_table(exam)
  expect_identical(table$n[table$option == "never"], 0L)
  expect_match(
    printed(table), "In q3, option A behaves as right, and not its key C"
  )
  expect_match(
    printed(table), "In q7, option E behaves as right, like its key A"
  )
  expect_setequal(plot(table)$data$role, c("Key", "Behaves as right", "Other"))
})

test_that("long tables, factors and labelled values give the same options", {
  expected <- option_table(keyed_exam(answers))
  factors <- as.data.frame(lapply(answers, factor, c("D", "C", "B", "A")))
  expect_equal(option_table(keyed_exam(factors)), expected)
  long <- read_quietly(as_long(answers), key = sapply(answers, function(x) "A"))
  expect_equal(option_table(long), expected)
  expect_equal(option_table(fit_irt(long)), expected)
  skip_if_not_installed("haven")
  labelled <- lapply(answers, function(column) {
    haven::labelled(match(column, LETTERS), c(A = 1L, B = 2L, C = 3L, D = 4L))
  })
  found <- option_table(keyed_exam(tibble::as_tibble(labelled)))
  expect_equal(as.list(found)[-2L], as.list(expected)[-2L])
})

test_that("responses without options are refused", {
  expect_refused(option_table(answers), "no chosen options")
  expect_refused(option_table(irt_data(answers == "A")), "key = ")
})
