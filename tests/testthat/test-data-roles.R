survey <- small_survey()

test_that("one message names what was set aside, and its call overrules it", {
  withr::local_options(cli.condition_width = Inf)
  data <- cbind(Grade = 1:3, arm = c("new", "old"), survey)
  data$t <- Reduce(`+`, survey)
  said <- capture_messages(read <- irt_data(data))
  expect_length(said, 1L)
  expect_match(said, '"Grade" and "arm" as covariates.*Left out "t"')
  expect_scores(read, survey)
  expect_identical(read$covariates, tibble::as_tibble(data[1:2]))
  overruled <- eval(str2lang(sub(".*`(irt_data.*)`.*", "\\1", said)))
  expect_scores(overruled, data[-2L])
})

test_that("items are not taken for covariates or labels", {
  names <- list(
    c("age1", "group_2", "page", "cov_1", "weight", "grades"),
    c("id", "item", "score", "a", "b", "c")
  )
  for (table in lapply(names, setNames, object = survey)) {
    expect_silent(expect_scores(irt_data(table), table))
  }
  table <- cbind(group = survey$q1, survey)
  expect_scores(read_responses(table, fixed_items = TRUE, n_items = 7L), table)
})

test_that("words stay an error among numbers, and in place of scores", {
  expect_refused(
    irt_data(cbind(survey, q7 = c("1", "n/a"))), '"q7" holds "n/a" in row 2'
  )
  letters <- as.data.frame(lapply(survey, function(x) LETTERS[x + 1L]))
  expect_refused(irt_data(cbind(letters, survey[1:2] |> setNames(1:2))), "key")
})

test_that("a column of numbers named like an id labels the persons", {
  expect_message(data <- irt_data(cbind(survey, ID = 301:420)), "person labels")
  expect_identical(data$persons, 301:420)
  expect_scores(data, survey)
})

test_that("a word does not turn a covariate's numbers into labels", {
  table <- cbind(survey, age = c("n/a", 21:79), grade = c("K", "1", "2"))
  expect_refused(irt_data(table), '"age" holds "n/a" in row 1')
  table$age[c(1L, 61L)] <- ""
  expect_identical(
    read_quietly(table)$covariates,
    tibble::tibble(age = rep(c(NA, 21:79), 2L) + 0, grade = table$grade)
  )
})

test_that("empty rows do not share a label", {
  table <- rbind(cbind(who = paste0("p", 1:120), survey), NA, NA)
  table$who[121:122] <- ""
  expect_silent(read_quietly(table))
})

test_that("covariates keep their meaning", {
  skip_if_not_installed("haven")
  table <- survey
  table$sex <- haven::labelled(rep(2:1, 60L), c(m = 1L, f = 2L))
  table$age <- haven::labelled_spss(rep(c(9, 99), 60L), c(no = 99), 99)
  table$site <- c("north ", "", "north")
  expect_identical(read_quietly(table)$covariates, tibble::tibble(
    sex = factor(rep(c("f", "m"), 60L), c("m", "f")), age = rep(c(9, NA), 60L),
    site = rep(c("north", NA, "north"), 40L)
  ))
  expect_message(irt_data(table, 1:6, age, missing_codes = 9), "only to items")
})

test_that("the bookkeeping of an export is no item", {
  survey <- likert_survey(300L)
  export <- cbind(
    record_id = 1:300, consent = rep(1:0, c(297, 3)),
    Finished = rep(1:0, c(280, 20)), survey
  )
  heard <- said(data <- irt_data(export), "message")
  expect_match(heard, "consent", all = FALSE)
  expect_identical(colnames(data$scores), names(survey))
  expect_identical(data$persons, 1:300)
})

test_that("Yes and No among numeric items are items", {
  survey <- small_survey()
  worded <- transform(survey, q3 = ifelse(q3 > 1L, "Yes", "No"))
  expect_scores(read_quietly(worded), transform(survey, q3 = (q3 > 1L) + 0L))
})
