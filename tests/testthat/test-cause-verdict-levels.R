test_that("findings need one check to pass its share of the level", {
  check <- withr::with_seed(1, check_irt(wide_data(), iterations = 200))
  with_p <- function(p) {
    check$q3$p_adj <- c(p, rep(1, 9))
    check$items$p_adj <- check$items$p_shape <- c(0.04, rep(1, 4))
    check$pca$components$p[] <- 1
    check$persons$p[] <- 1
    check
  }
  expect_length(family_p_values(with_p(1)), 5L)
  expect_identical(nrow(collect_findings(with_p(0.017))), 0L)
  expect_setequal(
    collect_findings(with_p(0.016))$check, c("local dependence", "item fit")
  )
})
