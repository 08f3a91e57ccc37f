checked <- function(x, ...) {
  silently(check_irt(x, iterations = 100, seed = 1, ...))
}

test_that("misfit that moves no score leaves the total, and needs no remedy", {
  check <- checked(planted(dependent_items = c(2, 5)))
  expect_identical(check$use, "total")
  expect_match(check$verdict, "^The total score can be used. The data do not")
  expect_identical(check$causes$severity, "minor")
  expect_identical(check$causes$remedy, "None is needed.")
  expect_match(check$verdict, sprintf(
    "is %.2f, not the %.2f", check$impact$reliability_true[1L],
    check$impact$reliability_claimed[1L]
  ))
})

test_that("DIF that moves a gap calls for the repaired scores first", {
  check <- checked(planted(1000, 6, dif_items = 3, dif = 1.5))
  expect_identical(check$use, "repaired")
  expect_match(check$verdict, "^Use the repaired.*differences across group")
  expect_identical(check$causes$severity, "major")
  expect_match(check$causes$remedy, "^Use the scores of repair_model.*split it")
})

test_that("an item with no slope is major, though the total can be used", {
  check <- checked(planted(1000, slopes = c(0, rep(1, 9))))
  expect_identical(c(check$use, check$causes$severity), c("total", "major"))
})

test_that("traits that are apart are scored apart, and noise not at all", {
  parts <- list(c(1, 4, 7, 9), c(2:3, 5:6, 8, 10))
  check <- checked(planted(subscales = parts, correlation = 0.2))
  expect_identical(check$use, "subscales")
  expect_identical(
    check$repair$subscales, lapply(rev(parts), function(x) paste0("item", x))
  )
  expect_match(check$verdict, "^Score these 2 scales apart: item2, ")
  expect_identical(check$causes$remedy, "Score them as a scale of their own.")
  near <- checked(planted(subscales = parts, correlation = 0.8))
  expect_identical(near$use, "total")
  expect_identical(checked(planted(slopes = 0))$use, "none")
})

test_that("two of the Big Five are told apart, with their reversed items", {
  skip_if_not_installed("psychTools")
  repair <- silently(repair_model(psychTools::bfi[1:900, c(6:10, 16:20)]))
  expect_setequal(repair$subscales, list(paste0("C", 1:5), paste0("N", 1:5)))
  causes <- repair$causes
  expect_setequal(causes$items[causes$kind == "reversed"], c("C4", "C5"))
})

test_that("a score that weighs the answers is told from their sum", {
  set.seed(1)
  theta <- rnorm(4000)
  slopes <- rep(c(3, 0.5), c(2L, 8L))
  scores <- terms_data(4000, 10, slopes = slopes, theta = theta)
  check <- checked(scores, model = "2pl", cut = 5)
  expect_match(check$verdict, "not the sum of their answers")
  said <- sub(".*sum of the answers has ([0-9.]+)[.] .*", "\\1", check$verdict)
  expect_close(as.double(said), cor(rowSums(scores), theta)^2, 0.03)
  expect_gt(check$impact$reliability_true, as.double(said) + 0.05)
  expect_identical(check$impact$reclassified, 0)
})

test_that("sums over booklets are not said to be comparable", {
  scores <- terms_data(600, 12)
  expect_no_match(checked(scores, cut = 6)$verdict, "missing")
  scores[1:200, 1:4] <- NA
  expect_match(
    checked(scores, cut = 6)$verdict,
    "missing answers .200 persons. cannot be compared.*model fills in"
  )
})

test_that("slopes that only the repair frees are named in the verdict", {
  skip_if_not_installed("eRm")
  check <- checked(eRm::pcmdat2)
  expect_identical(check$repair$model, "gpcm")
  expect_identical(check$causes$kind, "dependent")
  expect_match(check$verdict, "and for each item's own discrimination")
})

test_that("a keyed item is not to be mirrored, which credits wrong options", {
  scores <- terms_data(800, 10, slopes = 1.5)
  options <- ifelse(scores == 1L, "a", sample(c("b", "c"), 8000L, TRUE))
  check <- checked(irt_data(options, key = replace(rep("a", 10L), 4L, "b")))
  expect_match(check$verdict, "^Check the answer key of q4 before")
  expect_match(check$causes$remedy[1L], "If a is right, key it so")
})
