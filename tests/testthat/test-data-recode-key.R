options <- small_survey()
key <- c(q1 = "A", q2 = "B", q3 = "C", q4 = "D", q5 = "A", q6 = "B")
answers <- as.data.frame(lapply(options, function(x) LETTERS[x + 1L]))
answers$q1[1:2] <- c(NA, "")
right <- as.data.frame(Map(function(x, k) as.integer(x == k), answers, key))
right$q1[2L] <- NA

test_that("a key scores by position or name, wide or long", {
  extra <- cbind(arm = c("new", "old"), answers, age = 9, total = 3)
  for (table in list(answers, as.matrix(answers), as_long(answers), extra)) {
    for (given in list(unname(key), rev(key), as.list(key))) {
      expect_scores(read_quietly(table, key = given), right)
    }
  }
  right$q1 <- as.integer(options$q1 == 0L)
  expect_scores(irt_data(options, key = c(0:3, 0:1)), right)
})

test_that("an item may have several right answers, or be scored already", {
  table <- data.frame(a = c("A", "B", "C"), b = 0:2, c = c(TRUE, FALSE, NA))
  expect_scores(
    read_quietly(table, key = list(c("A", "C"), NA, "F")),
    cbind(a = c(1L, 0L, 1L), b = 0:2, c = c(0L, 1L, NA))
  )
})

test_that("a key that does not fit is named", {
  expect_refused(irt_data(answers, key = c("A", "B", "C", "D")), "4 answers")
  expect_refused(irt_data(answers, key = c(key, q9 = "A")), '"q9"')
  expect_refused(irt_data(answers, 1:6, key = key[-2L]), 'no answer for "q2"')
  expect_refused(irt_data(answers, key = tolower(key)), "letter case")
  expect_refused(
    irt_data(as_long(answers[6:1]), key = unname(key)), "has no names"
  )
  expect_warning(irt_data(answers, key = replace(key, 2L, "E")), '"q2"')
  answers$q2[5L] <- "*"
  expect_message(irt_data(answers, key = key), 'Scored "\\*" as wrong')
  right$q2[5L] <- NA
  expect_scores(irt_data(answers, key = key, missing_codes = "*"), right)
})
