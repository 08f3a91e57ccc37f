scores <- terms_data(600, 6, c(-1.5, 0.9, -0.3, 1.6))

test_that("the map marks just the thresholds that are out of order", {
  map <- plot(describe_scale(scores))
  layers <- lapply(map$layers, `[[`, "data")
  points <- Find(function(data) has_columns(data, "order"), layers)
  expect_identical(points$order == "Out of order", points$score %in% 2:3)
})

test_that("plots and reports call the trait by its name", {
  named <- irt_data(scores, trait = "Depression")
  check <- silently(check_irt(scores, iterations = 200, trait = "Depression"))
  results <- list(
    fit_irt(named), person_fit(named), describe_scale(named),
    item_curves(named, iterations = 50), check$repair, check$persons,
    check$scale, check$curves
  )
  for (result in results) {
    expect_identical(plot(result)$labels$x, "Depression")
    expect_identical(plot(result, trait = "Mood")$labels$x, "Mood")
  }
  expect_identical(plot(check$scale, "information")$labels$x, "Depression")
  expect_identical(plot(describe_scale(scores))$labels$x, "Ability")
  page <- read_text(irt_report(check, withr::local_tempfile(fileext = ".html")))
  expect_false(grepl("Ability", page))
  expect_refused(irt_data(scores, trait = 1), "trait")
})

test_that("the DIF plot has each group's effect", {
  country <- rep(c("de", "fr", "it"), 700)
  shift <- outer(country == "fr", -0.9 * (1:8 == 3L))
  dif <- dif_test(
    terms_data(2100, 8, -1:1, shift = shift), country, 200, seed = 1
  )
  points <- plot(dif)$data
  own <- points[points$item == "q3", ]
  expect_identical(
    sub("\n.*", "", own$panel), paste("group", c("de", "fr", "it"))
  )
  expect_close(own$effect, c(-0.3, 0.6, -0.3), 0.12)
  expect_equal(diff(range(own$effect)), dif$effect[3L])
})
