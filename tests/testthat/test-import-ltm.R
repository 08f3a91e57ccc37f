test_that("ltm's fits are read without ltm", {
  stored <- marginal_fits()
  expect_same_route(stored$ltm_rasch, stored$binary, "rasch", "MML")
  expect_same_route(stored$ltm_grm, stored$rated, "grm")
  stored$ltm_grm$X[1:5, 1L] <- 4 - stored$ltm_grm$X[1:5, 1L]
  expect_fit_refused(stored$ltm_grm, "cannot be read")
})

test_that("a fit in the mirror image gives abilities of the right sign", {
  stored <- marginal_fits()
  mirrored <- stored$ltm_grm
  mirrored$coefficients <- lapply(mirrored$coefficients, function(item) {
    replace(item, length(item), -item[length(item)])
  })
  expect_message(persons <- person_fit(mirrored), "turned\\s+round")
  expect_equal(persons$theta, silently(person_fit(stored$ltm_grm))$theta)
})

skip_if_not_installed("ltm")
binary <- labelled_data(rep(1, 6))
rated <- labelled_data(rep(2, 5))

test_that("ltm's models give the statistics of our own", {
  expect_same_route(ltm::rasch(binary, cbind(7, 1)), binary, "1pl")
  expect_same_route(ltm::ltm(binary + 1 ~ z1), binary, "2pl")
  expect_same_route(ltm::gpcm(rated, "1PL"), rated, "rasch", "MML")
  for (form in c(TRUE, FALSE)) {
    expect_same_route(ltm::gpcm(rated, IRT.param = form), rated, "gpcm")
  }
  theirs <- silently(ltm::tpm(binary))
  expect_equal(
    as.matrix(coef(silently(as_irt_fit(theirs)))[c("c", "b", "a")]),
    coef(theirs),
    ignore_attr = TRUE
  )
})

test_that("rows that the fit left out keep their place", {
  theirs <- ltm::ltm(binary ~ z1, na.action = stats::na.omit)
  expect_message(persons <- person_fit(theirs), "incomplete rows")
  expect_identical(persons$person, rownames(binary))
  expect_identical(persons$n_items > 0L, stats::complete.cases(binary))
})

test_that("what we cannot represent is refused", {
  expect_fit_refused(ltm::ltm(binary ~ z1 + z2), "2 dimensions")
  expect_fit_refused(ltm::ltm(binary ~ z1 + I(z1^2)), "quadratic")
  expect_fit_refused(ltm::ltm(binary ~ z1, cbind(1, 2, 1)), "11 are free")
  expect_fit_refused(ltm::grm(rated, constrained = TRUE), "fixed or tied")
  expect_fit_refused(ltm::gpcm(rated, "rasch"), "fixed or tied")
})
