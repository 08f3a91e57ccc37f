test_that("each person has a row, and a lone straight-liner is seen", {
  responses <- as.data.frame(planted(400, 14, 5, missing = 0.05)) + 1L
  responses[2, ] <- 3L
  responses[3, ] <- 1L
  responses[4, ] <- NA
  responses[5, ] <- responses[1, ]
  responses$who <- paste0("p", 1:400)
  screen <- suppressMessages(screen_persons(responses))
  expect_named(screen, c(
    "person", "total", "answered", "longstring", "sd", "extreme", "guttman",
    "ht", "u3", "last_reached", "duplicate_of", "p_random", "p_straight",
    "pattern", "p_speeded", "p_style"
  ))
  expect_identical(screen$person, responses$who)
  expect_identical(screen$pattern[1:4], c("regular", "straight", "regular", NA))
  expect_identical(sum(screen$pattern != "regular", na.rm = TRUE), 1L)
  expect_identical(screen$total[2:4], c(28L, 0L, NA))
  expect_identical(screen$duplicate_of[4:5], c(NA, "p1"))
  expect_match(printed(screen), "straight for 1, of 399 persons")
  expect_identical(nrow(ggplot2::layer_data(plot(screen))), 14L)
})

test_that("strings are counted in the direction that items were given in", {
  scores <- as.matrix(planted(500, 12, 5, reversed_items = c(2, 5, 8)))
  scores[1:30, ] <- 0L
  screen <- screen_persons(scores)
  expect_identical(unique(screen$longstring[1:30]), 12L)
  expect_identical(unique(screen$total[1:30]), 12L)
  expect_identical(which(screen$pattern == "straight"), 1:30)
  expect_identical(
    screen_persons(irt_data(scores, reverse = c(2, 5, 8)))[1:11], screen[1:11],
    ignore_attr = TRUE
  )
})

test_that("random answers get their probability, and clean data no pattern", {
  screen <- screen_persons(planted(600, 16, 5, careless_persons = 1:60))
  expect_close(sum(screen$p_random), 60, 10)
  expect_gt(mean(screen$pattern[1:60] == "random"), 0.85)
  clean <- screen_persons(fit_irt(planted(300, 10, 2)))
  expect_match(printed(clean), "Nobody is likely")
  expect_no_error(ggplot2::ggplot_build(plot(clean)))
})

test_that("few items get their indices, and other inputs a reason", {
  expect_message(screen <- screen_persons(planted(50, 3)), "are `NA`")
  expect_true(all(is.na(screen$pattern)) && !anyNA(screen$guttman))
  expect_identical(nrow(silently(screen_persons(random_arrays()))), 30L)
  twice <- random_arrays(rbind(long_data(), long_data()))
  expect_error(screen_persons(twice), "cannot be screened")
  expect_error(screen_persons(planted(50, 6), alpha = 1), "does not apply")
})
