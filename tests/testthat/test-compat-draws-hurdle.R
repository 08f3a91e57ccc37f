# The model that simulate_symptoms() has without its planted dependence, as
# identical draws.
true_draws <- function(data, n_draws = 200) {
  truth <- attr(data, "truth")
  item <- as.integer(data$item)
  p <- t(vapply(seq_along(item), function(row) {
    steps <- truth$severity[data$id[row]] - truth$thresholds[[item[row]]]
    odds <- exp(cumsum(c(0, steps)))
    hu <- plogis(truth$hu[item[row]] + truth$absence[data$id[row]])
    c(hu, (1 - hu) * odds / sum(odds), 0, 0)[1:5]
  }, numeric(5)))
  irt_draws(
    array(rep(p, each = n_draws), c(n_draws, dim(p))),
    response = data$response, person = data$id, item = data$item, lowest = 0
  )
}

test_that("dependence planted in one part shows in that part alone", {
  withr::local_seed(1)
  flagged <- function(...) {
    q3 <- q3_statistic_hpcm(true_draws(simulate_symptoms(1000, ...)))
    lapply(q3, function(x) pair_labels(x$item_1, x$item_2)[x$p_adj <= 0.01])
  }
  pair <- "symptom a : symptom b"
  expect_identical(
    flagged(tie_hurdle = 2), list(hurdle = pair, pcm = character())
  )
  expect_identical(
    flagged(tie_severity = 2), list(hurdle = character(), pcm = pair)
  )
})

test_that("each part has the form of the plain result, ready for its summary", {
  fit <- hurdle_fixture()
  q3 <- q3_statistic_hpcm(fit)
  infit <- infit_statistic_hpcm(fit, outfit = TRUE)
  expect_named(q3, c("hurdle", "pcm"))
  expect_named(infit, c("hurdle", "pcm"))
  for (part in names(q3)) {
    expect_named(q3[[part]], names(q3_statistic(fit, ndraws_use = 2)))
    expect_equal(q3_post(q3[[part]])$summary$q3_obs, q3[[part]]$q3_obs)
    items <- infit_post(infit[[part]])$summary$item
    expect_identical(items, levels(fit$data$item))
    expect_false(anyNA(infit[[part]]$outfit_rep))
  }
  positive <- with(fit$data, tapply(response > 0, list(id, item), any))
  shared <- crossprod(positive)[cbind(q3$pcm$item_1, q3$pcm$item_2)]
  expect_equal(q3$pcm$n, shared)
  expect_identical(q3$hurdle$n, rep(60L, 6))
})

test_that("a pair with two shared positives is NA in severity only", {
  data <- withr::with_seed(1, simulate_symptoms(40))
  data$response[data$item == "symptom a"] <- c(1:2, rep(0, 19), rep(3, 19))
  data$response[data$item == "symptom b"] <- c(1:2, rep(2, 19), rep(0, 19))
  q3 <- expect_silent(q3_statistic_hpcm(hurdle_fit(data)))
  last <- q3$pcm[6, ]
  expect_identical(c(last$item_1, last$item_2), c("symptom a", "symptom b"))
  expect_identical(c(last$n, last$q3_obs, last$ppp), c(2, NA, NA))
  expect_false(anyNA(q3$hurdle$q3_obs))
})

test_that("the parts share their draws, and the seed alone fixes the result", {
  fit <- hurdle_fixture()
  run <- function(...) {
    withr::local_seed(1)
    q3_statistic_hpcm(fit, "item", id, 9, summary = FALSE, ...)
  }
  q3 <- run()
  expect_length(unique(q3$pcm$draw), 9)
  expect_identical(q3$hurdle$draw, q3$pcm$draw)
  expect_identical(run(cores = 2), q3)
  skip_if_not_installed("future")
  expect_identical(run(future = TRUE), q3)
})

test_that("what holds of both parts is said once", {
  data <- withr::with_seed(1, simulate_symptoms(40))
  said <- capture_messages(q3_statistic_hpcm(hurdle_fit(rbind(data, data))))
  expect_length(said, 1)
})

test_that("other models are told what to call", {
  refused <- function(call, pattern) {
    expect_error(call, pattern, class = "irtcheck_family_error")
  }
  refused(q3_statistic_hpcm(random_arrays()), "lowest = 0")
  refused(q3_statistic_hpcm(diag(3)), "`q3_statistic\\(\\)`")
  refused(q3_statistic_hpcm(pcm_fit()), "`q3_statistic\\(\\)`")
  refused(infit_statistic_hpcm(rasch_fit()), "`infit_statistic\\(\\)`")
})

test_that("the plots of a part's draws name the part", {
  skip_if_not_installed("brms")
  fit <- hurdle_fit()
  subtitle <- function(post) post$plot$labels$subtitle
  expect_match(subtitle(q3_post(q3_statistic_hpcm(fit)$pcm)), "severity")
  expect_match(subtitle(infit_post(infit_statistic_hpcm(fit)$hurdle)), "hurdle")
})
