# Any draws will do: the checks of both forms must agree on them.
random_parameters <- function(n_steps = c(2, 3, 1, 3), n_draws = 24) {
  withr::local_seed(1)
  n_items <- length(n_steps)
  around <- function(x, sd) t(replicate(n_draws, rnorm(length(x), x, sd)))
  theta <- rnorm(60)
  steps <- outer(
    seq(-0.5, 0.5, length.out = n_items), seq_len(max(n_steps)), "+"
  )
  steps[col(steps) > n_steps] <- NA
  steps <- steps - (max(n_steps) + 1) / 2
  scores <- sapply(n_steps, function(n) rbinom(60, n, plogis(theta)))
  colnames(scores) <- paste0("q", seq_len(n_items))
  list(
    theta = around(theta, 0.3), slope = exp(around(numeric(n_items), 0.2)),
    difficulty = outer(
      numeric(n_draws), steps, "+"
    ) + rnorm(n_draws * n_items, sd = 0.1),
    response = scores
  )
}

# Each family's probabilities as its textbook has them, one response at a time.
predictions_of <- function(given, family, cdf = plogis) {
  scores <- given$response
  epred <- array(
    0, c(nrow(given$theta), length(scores), dim(given$difficulty)[3] + 1)
  )
  for (draw in seq_len(nrow(epred))) {
    for (cell in seq_along(scores)) {
      item <- col(scores)[cell]
      x <- c(
        given$slope[draw, item], 1
      )[1] * (given$theta[draw, row(scores)[cell]] -
        na.omit(given$difficulty[draw, item, ]))
      p <- switch(family,
        acat = proportions(exp(cumsum(c(0, x)))),
        cumulative = -diff(c(1, cdf(x), 0)),
        sratio = cumprod(c(1, cdf(x))) * c(1 - cdf(x), 1)
      )
      guess <- c(given$guessing[draw, item], 0)[1]
      epred[
        draw, cell, seq_along(p)
      ] <- (1 - guess) * p + guess * (seq_along(p) == 2)
    }
  }
  made_up_draws(
    epred, NULL, c(scores), c(row(scores)), colnames(scores)[col(scores)], 0
  )
}

expect_same_checks <- function(ours, theirs) {
  for (method in c("theta", "conditional")) {
    q3 <- function(x) q3_statistic(x, method = method, summary = FALSE)
    expect_close(q3(ours)$q3, q3(theirs)$q3, 1e-9)
  }
  expect_close(person_fit(ours)$lz, person_fit(theirs)$lz, 1e-9)
}

from_parameters <- function(given, ...) {
  undoubted(do.call(irt_draws, c(given, list(...))))
}

test_that("draws of parameters give what their predictions give", {
  given <- random_parameters()
  for (family in c("acat", "cumulative", "sratio")) {
    expect_same_checks(
      from_parameters(given, family = family), predictions_of(given, family)
    )
  }
  expect_same_checks(
    from_parameters(given, family = list(family = "grm", link = "probit")),
    predictions_of(given, "cumulative", pnorm)
  )
  given$slope <- NULL
  expect_same_checks(
    from_parameters(given, family = "pcm"), predictions_of(given, "acat")
  )
})

test_that("guessing is a lower asymptote", {
  given <- random_parameters(rep(1, 5))
  given$guessing <- plogis(log(given$slope) - 1.5)
  expect_same_checks(from_parameters(given), predictions_of(given, "acat"))
  source <- source_of(from_parameters(given))
  expect_identical(source$kind, "parameters")
  expect_true(source$free_slopes && source$asymptotes)
})

test_that("long responses find their parameters by position or by name", {
  given <- random_parameters()
  wide <- from_parameters(given, family = "acat")
  scores <- given$response
  order <- withr::with_seed(1, sample(length(scores)))
  q3 <- function(x) sort(q3_statistic(x)$q3_obs)
  long <- function(person, item, response = scores) {
    given$response <- response[order]
    from_parameters(
      given, family = "acat", person = person[order], item = item[order]
    )
  }
  expect_equal(q3(long(row(scores), col(scores))), q3(wide))
  expect_equal(q3(long(row(scores), col(scores), scores + 1)), q3(wide))
  colnames(given$theta) <- paste("person", 1:60)
  expect_message(
    named <- long(paste("person", row(scores)), letters[col(scores)]),
    "sorted order"
  )
  expect_equal(q3(named), q3(wide))
})

test_that("posterior's formats are read, with their chains", {
  skip_if_not_installed("posterior")
  given <- random_parameters()
  plain <- from_parameters(given, family = "acat")
  variables <- lapply(given[1:3], posterior::rvar, nchains = 2)
  all <- do.call(posterior::draws_rvars, variables)
  shuffled <- unclass(posterior::as_draws_matrix(all))[, c(60:1, 61:76)]
  formats <- list(
    variables, lapply(variables, function(x) posterior::as_draws_df(all)),
    lapply(variables, function(x) posterior::as_draws_array(all)),
    lapply(variables, function(x) shuffled)
  )
  for (format in formats) {
    draws <- from_parameters(c(format, given["response"]), family = "acat")
    expect_identical(draws$parameters, plain$parameters, ignore_attr = TRUE)
  }
  draws <- from_parameters(c(variables, given["response"]), family = "acat")
  expect_identical(source_of(draws)$chain, rep(1:2, each = 12))
  arrays <- predictions_of(given, "acat")
  scores <- given$response
  expect_same_checks(arrays, made_up_draws(
    posterior::rvar(arrays$epred), NULL, c(scores), c(row(scores)),
    c(col(scores)), 0
  ))
})

test_that("draws that are passed as responses are pointed to irt_draws()", {
  skip_if_not_installed("posterior")
  theta <- posterior::draws_rvars(
    theta = posterior::rvar(random_parameters()$theta)
  )
  plain <- unclass(posterior::as_draws_matrix(theta))
  for (x in list(theta, theta$theta, posterior::as_draws_df(theta), plain)) {
    expect_error(check_irt(x), "irt_draws", class = "irtcheck_error")
  }
})

test_that("parameters that cannot be meant are refused, with the cause", {
  given <- random_parameters()
  refused <- function(pattern, ..., family = "acat") {
    changed <- utils::modifyList(given, list(...))
    expect_error(
      from_parameters(changed, family = family), pattern,
      class = "irtcheck_error"
    )
  }
  refused("`family` must say", family = NULL)
  refused("`theta` is for 59 persons", theta = given$theta[, -1])
  refused("has 23 draws", slope = given$slope[-1, ])
  refused("NA for \"7\" in draw 1", theta = replace(given$theta, 145, NA))
  refused("only for binary", guessing = 0.2)
  refused("out of order", difficulty = -given$difficulty, family = "grm")
  refused(
    "\"q3\" has a response of 2", response = replace(given$response, 121, 2)
  )
  refused("several traits", theta = array(0, c(24, 60, 2)))
  refused("`difficulty` must be given", difficulty = NULL)
  refused("not both", epred = matrix(0.5, 2, 2))
})

test_that("an easiness in the place of a difficulty is doubted", {
  responses <- planted(300, 8, 2, locations = seq(-2, 2, length.out = 8))
  truth <- attr(responses, "truth")
  draws <- function(sign) {
    irt_draws(
      theta = rbind(c(truth$abilities), c(truth$abilities)),
      difficulty = sign * truth$items$location, response = responses
    )
  }
  expect_no_warning(draws(1))
  expect_warning(draws(-1), "no easiness", class = "irtcheck_data_warning")
})
