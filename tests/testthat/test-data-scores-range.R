scale_of <- function(values) cbind(a = rep(values, 8L), b = values[1:2])

test_that("a usual code above any gap needs `max_score`", {
  coded <- list(
    c(1:7, 9), c(1:6, 8), c(1:6, 8:9), c(1:5, 7:9), c(0:5, 7), c(1:5, 77, 88),
    c(0:10, 98, 99)
  )
  for (values in coded) {
    table <- scale_of(values)
    expect_refused(irt_data(table), '"a" holds [789]+ in row [0-9]+')
    expect_equal(
      max(read_quietly(table, max_score = max(values))$max_score),
      diff(range(values))
    )
  }
})

test_that("a scale with a thin category elsewhere is read", {
  for (values in list(c(0:7, 9:10), c(0:8, 10), c(1:3, 5:9), c(0:3, 5), 1:9)) {
    data <- read_quietly(scale_of(values))
    expect_equal(data$max_score[["a"]], diff(range(values)))
  }
})

test_that("ratings follow the same rule", {
  read <- function(values, top = NULL) {
    read_rating_scores(list(Score = values), NULL, top)$range
  }
  for (values in list(c(1:7, 9), c(1:6, 8:9), c(0:70, 77), c(0:90, 98:99))) {
    expect_refused(read(rep(values, 8L)), "usual code.*rating_max")
    expect_equal(read(rep(values, 8L), max(values)), range(values))
  }
  expect_equal(read(rep(c(seq(0, 85, 5), 88), 8L)), c(0, 88))
  expect_message(read(c(1:7, 9)), "Took 9 as a score")
})
