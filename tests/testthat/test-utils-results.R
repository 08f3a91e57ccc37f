test_that("a result with no rows left says so in place of a plot", {
  withr::local_seed(1)
  check <- check_irt(wide_data(), list(1:2, 3:5), iterations = 200)
  for (result in check[c("q3", "items", "persons", "subscores")]) {
    expect_error(plot(result[0, ]), "no rows", class = "irtcheck_error")
  }
  expect_identical(as.data.frame(check), as.data.frame(check$findings))
})

test_that("picked persons are not set against chance", {
  persons <- person_fit(wide_data(), iterations = 100)
  expect_output(print(persons), "chance alone")
  expect_false(any(grepl("chance", result_notes(persons[persons$flagged, ]))))
})

test_that("a filtered result does not count its rows as all that were tested", {
  fit <- fit_irt(planted(300, 8, dependent_items = 1:2))
  for (result in list(item_fit(fit, iterations = 50), person_fit(fit))) {
    expect_match(printed(result), "[0-9] of [0-9]")
    expect_no_match(printed(result[1:3, ]), "of 3 ")
    expect_match(printed(result[1:3, ]), "not the whole result")
  }
})
