held_out_source <- function(fit, newdata) {
  withr::with_seed(1, draws_source(
    fit, rlang::quo("item"), rlang::quo("id"), NULL, NULL, newdata
  ))
}

test_that("given the total, a Rasch model's new responses need no abilities", {
  fit <- pcm_fit(n_draws = 6)
  new <- long_data(45, seed = 2)[withr::with_seed(1, sample(180)), ]
  new$id <- new$id + 20
  theirs <- made_up_draws(
    brms::posterior_epred(fit, newdata = new, re_formula = NA), NULL, new$y,
    new$id, new$item
  )
  q3 <- function(x, ...) {
    q3_statistic(x, method = "conditional", summary = FALSE, ...)$q3
  }
  expect_close(q3(fit, newdata = new), q3(theirs), 1e-9)
  expect_identical(person_fit(fit, newdata = new)$person, unique(new$id))
  expect_close(
    item_fit(fit, newdata = new)$mean_rep, item_fit(theirs)$mean_rep, 1e-9
  )
})

test_that("persons' effects follow their posterior given the new responses", {
  data <- binary_data(200, 8)
  fit <- rasch_fit(data, n_draws = 400, sd = 1)
  new <- data.frame(
    id = rep(c(1, 999), each = 8), item = paste0("I", 1:8),
    y = c(1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 1)
  )
  theta <- held_out_source(fit, new)$traits(1:400)$general
  # By quadrature, at each draw's items. The made-up effects are standard
  # normal.
  nodes <- seq(-5, 5, 0.05)
  exact <- apply(brms::fixef(fit, summary = FALSE), 1L, function(easiness) {
    p <- plogis(outer(easiness, nodes, "+"))
    sapply(split(new$y, new$id), function(y) {
      weighted.mean(
        nodes, dnorm(nodes) * apply(y * p + (1 - y) * (1 - p), 2L, prod)
      )
    })
  })
  expect_close(rowMeans(theta), rowMeans(exact), 0.12)
  expect_gt(min(abs(rowMeans(exact))), 0.6)
})

test_that("new persons get all the effects of a model with several", {
  data <- binary_data(30, 6)
  data$topic <- data$item %in% c("I1", "I2", "I3")
  fit <- fake_fit(
    y ~ 0 + item + (1 | id) + (1 | id:topic), data, brms::bernoulli()
  )
  traits <- held_out_source(fit, transform(data, id = id + 25))$traits(1:10)
  expect_identical(unname(lengths(traits)), rep(300L, 3))
  expect_false(anyDuplicated(traits$general) > 0)
  new <- withr::with_seed(2, simulate_symptoms(60))
  check <- silently(check_irt(hurdle_fit(), newdata = new, causes = FALSE))
  expect_match(check$about$input, "on new responses: 60 persons")
})

test_that("what the parameters did not absorb widens the reference", {
  observed <- cbind(withr::with_seed(1, rnorm(4000, sd = 0.5)))
  replicates <- cbind(withr::with_seed(2, rnorm(4000)))
  reference <- reference_for(observed, replicates, list(held_out = TRUE))
  expect_equal(c(var(reference)), c(var(replicates) + var(observed)))
})

test_that("new data that the model cannot take are refused", {
  fit <- pcm_fit()
  new <- long_data()
  refused <- function(pattern, x = fit, data = new) {
    expect_error(item_fit(x, newdata = data), pattern, class = "irtcheck_error")
  }
  refused("lacks column.*y", data = new[names(new) != "y"])
  refused("no other new levels", data = transform(new, item = "I9"))
  refused("does not apply", random_arrays())
  refused(
    "one response",
    fake_fit(
      y ~ mo(k) + (1 | id) + (1 | item), transform(binary_data(), k = id %% 3L),
      brms::bernoulli(), extra = list(bsp = 1, simo_1 = 2)
    )
  )
  expect_message(
    item_fit(fit, newdata = within(new, y[1:2] <- NA)), "Left out 2 rows"
  )
})
