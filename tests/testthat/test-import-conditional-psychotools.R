skip_if_not_installed("psychotools")
binary <- labelled_data(rep(1, 7))
rated <- labelled_data(rep(3, 5))

test_that("psychotools's fits give the statistics of our own", {
  expect_same_route(psychotools::raschmodel(binary), binary, "rasch")
  constant <- cbind(binary[, 1:2], easy = 1L, binary[, 3:7])
  expect_same_route(psychotools::raschmodel(constant), constant, "rasch")
  expect_same_route(psychotools::pcmodel(rated + 1), rated, "rasch")
  expect_same_route(psychotools::rsmodel(rated), rated, "rsm")
})

test_that("an unused category keeps its place", {
  rated[rated[, 2L] %in% 1L, 2L] <- 2L
  for (way in c("keep", "ignore")) {
    theirs <- silently(psychotools::pcmodel(rated, nullcats = way))
    expect_same_route(theirs, rated, "rasch")
  }
})

test_that("weights and a fit far from its maximum are refused", {
  weights <- rep(1:2, 150)
  expect_fit_refused(psychotools::pcmodel(rated, weights), "has weights")
  expect_fit_refused(psychotools::pcmodel(rated, maxit = 1), "not converged")
})

test_that("a fit just short of its maximum is estimated again", {
  theirs <- psychotools::raschmodel(binary)
  theirs$coefficients[1L] <- theirs$coefficients[1L] + 0.2
  expect_message(read <- as_irt_fit(theirs), "stopped early")
  expect_identical(coef(read), coef(fit_irt(binary)))
})
