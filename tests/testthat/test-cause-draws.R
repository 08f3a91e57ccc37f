# Twelve binary items, of which 1 to 4 form a testlet and 9 is weak.
faulty_truth <- function(n = 1200) {
  withr::local_seed(1)
  theta <- rnorm(n, sd = 1.3)
  plain <- outer(theta, rep(c(-0.7, 0, 0.7), 4), "-")
  testlet <- plain + outer(rnorm(n, sd = 2), 1:12 <= 4)
  both <- replace(testlet, col(plain) == 9, 0.2 * theta)
  scores <- array(rbinom(length(both), 1, plogis(both)), dim(both))
  list(plain = plain, testlet = testlet, both = both, scores = scores)
}

test_that("what the user's model allows for is no cause", {
  truth <- faulty_truth()
  causes <- function(logits) causes_of(draws_at(logits, truth$scores))
  expect_causes(
    causes(truth$plain), "dimension: i01, i02, i03, i04", "weak: i09"
  )
  beside <- causes(truth$testlet)
  expect_causes(beside, "weak: i09")
  expect_match(printed(beside), "not known what the model has beyond one trait")
  expect_causes(causes(truth$both))
})

test_that("a brms fit's planted faults are named, and revised", {
  skip_if_not_installed("brms")
  fit <- irt_example_fit()
  check <- check_irt(fit, seed = 1)
  causes <- check$causes
  expect_causes(causes, "dependent: item2, item5", "weak: item7")
  expect_identical(causes$size[causes$kind == "dependent"], check$q3$q3_diff[1])
  expect_match(printed(check), "scores comes from the partial credit model")
  expect_identical(repair_model(fit, seed = 1)$causes$items, causes$items)
  revision <- suppressMessages(revise_scale(fit, causes))
  expect_identical(ncol(as.matrix(revision$scales$main)), 6L)
})

test_that("DIF and careless persons are found in draws", {
  responses <- planted(
    1200, 16, 2,
    dif_items = 8, dif = 1.2, careless_persons = 1:150,
    locations = seq(-2, 2, length.out = 16)
  )
  truth <- attr(responses, "truth")
  logits <- outer(c(truth$abilities), truth$items$location, "-")
  draws <- draws_at(logits, as.matrix(responses[1:16]))
  causes <- causes_of(draws, by = responses["group"])
  expect_causes(causes, "persons", "dif: i08")
})

test_that("sizes are near the planted ones, and DIF's is that of its table", {
  responses <- planted(
    1500, 12, 3,
    reversed_items = 12, slopes = replace(rep(1, 12), 6, 0.3), dif_items = 9,
    dif = 0.8, subscales = list(1:4, 5:12), correlation = 0.6
  )
  draws <- withr::with_seed(1, rasch_posterior(responses[1:12]))
  causes <- causes_of(draws, by = responses["group"])
  expect_identical(causes$kind, c("reversed", "dimension", "dif", "weak"))
  expect_close(causes$size, c(-1, 0.6, 0.8, 0.3), 0.2)

  draws <- withr::with_seed(1, rasch_posterior(responses[5:11]))
  check <- silently(check_irt(draws, by = responses["group"], seed = 1))
  own <- check$causes$kind == "dif"
  expect_identical(check$causes$size[own], check$dif$effect[5])
})

test_that("an item that the model turns round is not reversed", {
  responses <- planted(500, 6, 2, reversed_items = 2, slopes = 1.5)
  truth <- attr(responses, "truth")
  logits <- 1.5 * outer(c(truth$abilities), truth$items$location, "-")
  causes <- function() causes_of(draws_at(logits, as.matrix(responses)))
  expect_causes(causes(), "reversed: i02")
  logits[, 2] <- -logits[, 2]
  expect_causes(causes())
})

# Sixteen items cross four topics with two formats, and persons differ in the
# effects of format x and of the topics b and c.
crossed_truth <- function(n = 700) {
  withr::local_seed(1)
  data <- expand.grid(id = seq_len(n), item = sprintf("i%02d", 1:16))
  data$topic <- letters[(as.integer(data$item) - 1) %% 4 + 1]
  data$x <- as.numeric(as.integer(data$item) <= 8)
  effects <- matrix(rnorm(4 * n, sd = 1.5), n)
  loads <- cbind(1, data$x, data$topic == "b", data$topic == "c")
  data$y <- rbinom(nrow(data), 1, plogis(rowSums(effects[data$id, ] * loads)))
  list(data = data, effects = effects)
}

# A brms fit all of whose draws have these person effects, and no others.
fit_at <- function(formula, data, effects) {
  fit <- fake_fit(formula, data, brms::bernoulli(), n_draws = 200, sd = 1e-3)
  for (chain in 1:2) {
    draws <- fit$fit@sim$samples[[chain]]
    own <- startsWith(names(draws), "r_id")
    draws[own] <- Map(`+`, draws[own], c(effects))
    fit$fit@sim$samples[[chain]] <- draws
  }
  fit
}

test_that("sets are named by a column, and change with the user's model", {
  skip_if_not_installed("brms")
  truth <- crossed_truth()
  checked <- function(formula, n_effects) {
    formula <- brms::bf(formula, unused = ~ item + topic + x)
    fit <- fit_at(formula, truth$data, truth$effects[, seq_len(n_effects)])
    silently(check_irt(fit, seed = 1))
  }
  topics <- paste("dimension:", c("i02, i06, i10, i14", "i03, i07, i11, i15"))
  first <- checked(y ~ 1 + (1 | id), 1)
  sets <- first$causes[first$causes$kind == "dimension", ]
  expect_causes(
    sets, topics, paste("dimension:", toString(sprintf("i%02d", 1:8)))
  )
  expect_match(sets$text, "^The items whose (topic is [bc]|x is 1) ")

  second <- checked(y ~ 1 + (1 + x | id), 2)
  expect_causes(second$causes, topics)
  expect_match(printed(second), paste(
    "already allows for a person effect of x \\(8 items\\). Causes 1 and 2 are",
    "levels of topic.*lacks the overlapping person effects of x"
  ))
  expect_no_match(second$verdict, "reliability")
  change <- compare_checks(sets, second)
  expect_identical(
    change$status == "resolved", lengths(cause_items(sets)) == 8L
  )
})

test_that("the nearest model has the user's sets, and the causes too", {
  skip_if_not_installed("brms")
  truth <- crossed_truth()
  data <- transform(truth$data, b = as.numeric(topic == "b"))
  data <- data[data$x == 0, ]
  formula <- brms::bf(y ~ 1 + (1 + b | id), unused = ~item)
  check <- silently(
    check_irt(fit_at(formula, data, truth$effects[, c(1, 3)]), seed = 1)
  )
  expect_causes(check$causes, "dependent: i11, i15")
  expect_setequal(
    check$repair$irt_model$terms$sets, list(c("i10", "i14"), c("i11", "i15"))
  )
  expect_match(
    printed(check), "comes from the Rasch model with 1 dependent pair"
  )
})

test_that("no order of the items changes the causes", {
  responses <- planted(
    600, 10, 3, testlets = 2:5, testlet_sd = 1.3, dependent_items = 8:9
  )
  named <- function(scores) {
    causes <- causes_of(withr::with_seed(1, rasch_posterior(scores)))
    lapply(cause_items(causes), sort)
  }
  expect_identical(
    named(responses), list(paste0("item", 2:5), paste0("item", 8:9))
  )
  expect_identical(named(responses[10:1]), named(responses))
})

test_that("words in the labels describe sets, and numbers do not", {
  words <- label_words(
    c("S1WantCurse", "S1DoCurse", "S2wantShout", "q_1", "A1")
  )
  expect_identical(
    words[c("S1", "Want", "Curse", "A")],
    list(S1 = 1:2, Want = c(1L, 3L), Curse = 1:2, A = 5L)
  )
  expect_false("1" %in% names(words))
})

test_that("the excess is Hotelling's test against the other rows", {
  sums <- withr::with_seed(1, matrix(rnorm(150), 50) %*% chol(diag(3) + 1))
  sums[1L, ] <- c(4, -30, 12)
  first <- seq_len(50) == 1L
  theirs <- summary(manova(sums ~ first), test = "Hotelling-Lawley")$stats
  p <- pchisq(excess_squares(sums, 3L, 1:3), 1, lower.tail = FALSE)
  expect_equal(log(p), log(theirs[1L, "Pr(>F)"]))
})
