listed <- function(kind, items, size, ..., covariate = NA_character_) {
  new_causes(
    tibble::tibble(
      kind = kind, members = strsplit(items, ""), covariate = covariate,
      size = size, severity = "minor", p = 0, text = "", remedy = ""
    ),
    items = letters, status = "settled", ...
  )
}

before <- listed(
  c("dimension", "dimension", "dependent", "dependent", "weak", "slopes"),
  c("abcd", "efgh", "ij", "kl", "m", ""), c(0.5, 0.6, 0.3, 0.2, 0.4, 0.3)
)
after <- listed(
  c("dimension", "dimension", "dependent", "weak", "slopes"),
  c("abc", "klx", "yz", "m", ""), c(0.8, 0.7, 0.2, 0.45, 0.1)
)

test_that("each cause is resolved, smaller, the same or new", {
  change <- compare_checks(before, after)
  expect_identical(as.list(change)[1:5], list(
    kind = c(before$kind, "dimension", "dependent"),
    items = c(before$items, "k, l, x", "y, z"),
    size_before = c(before$size, NA, NA),
    size_after = c(0.8, NA, NA, NA, 0.45, 0.1, 0.7, 0.2),
    status = c(
      "smaller", "resolved", "resolved", "persists", "persists", "smaller",
      "new", "new"
    )
  ))
  expect_identical(unique(compare_checks(after, after)$status), "persists")
})

test_that("a comparison prints, knits and plots, also without causes", {
  change <- compare_checks(before, after)
  expect_match(printed(change), paste(
    "Of 6 causes in the first check, 2 are resolved, 2 are smaller and 2",
    "persist. The second has 2 new ones. +Resolved: .*e, f, g, h"
  ))
  expect_match(knitr::knit_print(change), "Size before")
  expect_identical(nrow(ggplot2::layer_data(plot(change))), 16L)
  none <- compare_checks(before[0, ], after[0, ])
  expect_match(printed(none), "first check has no cause. The second has none")
  expect_error(plot(none), "Neither check")
})

test_that("a cause that was not looked for is not resolved", {
  dif <- listed("dif", "a", 1, covariate = "sex", searched_by = "sex")
  unaware <- listed("weak", "b", 0.5, searched_by = character())
  expect_error(compare_checks(dif, unaware), "same `by`")
  other <- causes_of(planted(200, 5), iterations = 50)
  expect_error(compare_checks(before, other), "same items")
  untested <- untested_causes("There are too few items.", "it", NULL)
  expect_error(compare_checks(before, untested), "too few items")
  expect_error(compare_checks(before, 1), "`after` must be")
})

test_that("a set that the second fit has is resolved", {
  responses <- planted(
    600, 10, 3, testlets = 1:4, testlet_sd = 1.3, dependent_items = 8:9
  )
  change <- compare_checks(
    causes_of(responses), causes_of(fit_irt(responses, sets = list(1:4)))
  )
  expect_identical(change$kind, c("dimension", "dependent"))
  expect_identical(change$status, c("resolved", "persists"))
})

test_that("bound results say which is which", {
  skip_if_not_installed("dplyr")
  both <- dplyr::bind_rows(rasch = before, testlet = after, .id = "model")
  expect_match(printed(both), "^model: rasch .* model: testlet ")
  expect_match(knitr::knit_print(both), "testlet")
  alone <- dplyr::bind_rows(rasch = before, testlet = after[0, ], .id = "model")
  expect_match(printed(alone), "^model: rasch")
  q3 <- q3_statistic(
    planted(300, 6, dependent_items = 1:2), iterations = 99, seed = 1
  )
  expect_match(
    printed(dplyr::bind_rows(a = q3, b = q3[-1, ], .id = "fit")),
    "fit a: p_adj <= 0.05 in 1 of 15 rows. fit b: p_adj <= 0.05 in 0 of 14 rows"
  )
})
