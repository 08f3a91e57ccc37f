wide <- two_waves()[-c(3L, 305L), ]
waves <- read_quietly(wide, time_var = wave)

test_that("persons at two times are counted once, wide or long", {
  expect_match(printed(waves), "300 persons at 2 times")
  expect_match(printed(fit_irt(waves)), "300 persons at 2 times")
  expect_match(printed(describe_scale(waves)), "300 persons at 2 times")
  items <- paste0("q", 1:8)
  long <- data.frame(
    wide[rep(seq_len(nrow(wide)), each = 8L), 1:3], item = items,
    resp = c(t(wide[items]))
  )
  fields <- c("scores", "persons", "time", "covariates")
  from_long <- read_quietly(long, time_var = "wave")
  expect_identical(from_long[fields], waves[fields])
  expect_equal(predict(fit_irt(from_long), long), predict(fit_irt(waves)))
  expect_refused(read_quietly(long), "time_var")
  expect_warning(read_quietly(wide), "time_var")
})

test_that("words are put in the order of time, and dates stay dates", {
  read <- function(time) {
    wide$wave <- time[wide$wave]
    irt_data(wide, items = q1:q8, person_var = id, time_var = wave)$time
  }
  expect_message(time <- read(factor(c("pre", "post"))), "\"pre\" and \"post\"")
  expect_identical(levels(time), c("pre", "post"))
  expect_identical(levels(silently(read(c("t2", "t10")))), c("t2", "t10"))
  expect_identical(
    levels(read(ordered(c("z", "pre"), c("z", "pre")))), c("z", "pre")
  )
  expect_s3_class(read(as.Date("2020-01-01") + 0:1), "Date")
})

test_that("rows that cannot be paired are named", {
  read <- function(table) read_quietly(table, person_var = id, time_var = wave)
  expect_refused(read(wide[c(1:20, 2L), ]), "\"102\".*twice, in rows 2 and 21")
  expect_refused(read(within(wide, wave[7L] <- NA)), "Row 7 has no time")
  expect_refused(read(within(wide, id[7L] <- NA)), "Row 7 has no person")
  expect_refused(read_quietly(wide[-1L], time_var = wave), "person_var")
})

test_that("change is from each person's first time, in any order of rows", {
  fit <- fit_irt(waves)
  scores <- predict(fit, wide[rev(seq_len(nrow(wide))), ], "WL")
  expect_named(
    scores, c("person", "time", "theta", "se", "change", "se_change")
  )
  both <- merge(
    scores[scores$time == 2L, ], scores[scores$time == 1L, ], "person"
  )
  expect_equal(both$change.x, both$theta.x - both$theta.y)
  expect_equal(both$se_change.x, sqrt(both$se.x^2 + both$se.y^2))
  expect_identical(sum(!is.na(scores$change)), 298L)
  expect_close(mean(both$change.x), -0.5, 0.12)
})

test_that("results on persons say which time each row is", {
  fit <- fit_irt(waves)
  tables <- list(person_fit(fit), coef(fit, "persons"), screen_persons(waves))
  for (table in tables) expect_identical(table$time, wide$wave)
  plot <- plot_person_responses(fit, 101, time = 2)
  expect_identical(
    sum(plot$data$observed), sum(wide[wide$id == 101, ][2L, -(1:3)])
  )
  expect_refused(plot_person_responses(fit, 101), "time")
})

test_that("pairing narrows a comparison of times, and widens one of groups", {
  table <- two_waves(500, habit = 2, dif = 0.8)
  test <- function(...) {
    silently(dif_test(irt_data(table, ...), c("wave", "sex"), 400, seed = 1))
  }
  paired <- test(time_var = wave)
  ratio <- paired$se / test(items = q1:q8, covariates = c(wave, sex))$se
  expect_lt(max(ratio[paired$covariate == "wave"]), 0.8)
  expect_gt(min(ratio[paired$covariate == "sex"]), 1.15)
  expect_identical(
    paste(paired$item, paired$covariate)[paired$flagged], "q1 wave"
  )
})

test_that("a copy of each person's row adds nothing to a test of groups", {
  once <- two_waves(1000)[1:1000, ]
  twice <- rbind(once, replace(once, "wave", 2L))
  single <- silently(dif_test(once[-2L], "sex", seed = 1))
  double <- silently(
    dif_test(irt_data(twice, time_var = wave), "sex", seed = 1)
  )
  expect_close(double$se / single$se, rep(1, 8L), 0.01)
  expect_close(double$p, single$p, 0.1)
})

test_that("a check's test of DIF, and its search, know of the pairing", {
  once <- two_waves(500, habit = 1.5, seed = 3)[1:500, ]
  copies <- do.call(rbind, lapply(1:5, function(k) replace(once, "wave", k)))
  waves <- suppressWarnings(read_quietly(copies, time_var = wave))
  check <- silently(check_irt(waves, by = "sex", iterations = 300, seed = 1))
  expect_close(check$dif$p, silently(dif_test(waves, "sex", seed = 1))$p, 0.1)
  expect_false("dif" %in% check$causes$kind)
  unpaired <- silently(dif_test(copies[-(1:2)], "sex", 300, seed = 1))
  expect_true(any(unpaired$flagged))
})

test_that("new persons' times keep the fit's order, or say which they take", {
  times <- c("screen", "end")
  named <- replace(wide, "wave", list(ordered(wide$wave, labels = times)))
  fit <- fit_irt(read_quietly(named, time_var = wave))
  one <- wide[wide$id == 101, ]
  change <- predict(fit_irt(waves), one)$change
  expect_equal(predict(fit, replace(one, "wave", list(times)))$change, change)
  one$wave <- c("post", "followup")
  expect_message(later <- predict(fit, one), "\"post\" and \"followup\"")
  expect_equal(later$change, change)
  one$wave <- c("15/11/2020", "03/01/2021")
  expect_refused(predict(fit, one), "as.Date")
})
