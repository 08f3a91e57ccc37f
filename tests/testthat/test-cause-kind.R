test_that("the kinds are those that the help names, in order of harm", {
  expect_named(cause_kinds(), c(
    "reversed", "dimension", "persons", "dif", "dependent", "weak", "shape",
    "slopes", "steps", "steep", "bias", "central", "erratic", "extreme", "halo"
  ))
  expect_true(is_major("weak", 0.6) && is_major("weak", NA))
  expect_false(is_major("weak", 0.7))
})

test_that("a kind must be whole, and have no field that nothing reads", {
  expect_error(new_kind("Mute"), "words")
  expect_error(new_kind("Unsized", words = identity), "is_major")
  expect_error(new_kind("Misspelt", wrods = identity), "no field `wrods`")
})
