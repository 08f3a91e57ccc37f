test_that("the kinds are those that the help names, in order of harm", {
  expect_named(cause_kinds(), c(
    "miskeyed", "reversed", "dimension", "persons", "straight", "speeded",
    "style", "dif", "dependent", "weak", "difficulty", "shape", "family",
    "slopes", "steps", "steep", "bias", "central", "erratic", "extreme", "halo"
  ))
})

test_that("a kind must be whole, and have no field that nothing reads", {
  expect_error(new_kind("Mute"), "words")
  expect_error(new_kind("Unread", words = identity), "read")
  expect_error(new_kind("Misspelt", wrods = identity), "no field `wrods`")
})
