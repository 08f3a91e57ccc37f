all_statistics <- function(x, method, ...) {
  source <- source_of(x)
  statistics <- list(
    q3 = q3_spec, items = item_fit_spec, persons = person_fit_spec(source),
    cells = subscore_spec(source, list(1:2, 3:4))
  )
  withr::local_seed(1)
  run_statistics(source, statistics, method, execution(...))$outputs
}

test_that("thread counts give identical results, and vector widths agree", {
  inputs <- list(
    random_arrays(n_draws = 37), pcm_fit(n_draws = 38),
    pcm_fit(family = brms::cumulative("probit"))
  )
  for (x in inputs) {
    for (method in c("theta", "conditional")) {
      plain <- all_statistics(x, method)
      expect_identical(all_statistics(x, method, cores = 2), plain)
      for (lanes in cpp_available_lanes()) {
        withr::local_options(irtcheck.lanes = lanes)
        expect_close(unlist(all_statistics(x, method)), unlist(plain), 1e-10)
      }
    }
  }
})

q3_by <- function(draws, blas, method = "theta", ...) {
  spec <- function(layout) c(q3_spec(layout), list(blas = as.integer(blas)))
  withr::local_seed(1)
  source <- array_source(draws)
  run_statistics(source, list(q3 = spec), method, execution(...))$outputs
}

test_that("BLAS's cross product agrees with the tiles, whatever the cores", {
  withr::local_seed(2)
  rows <- expand.grid(item = 1:5, id = 1:1100)
  epred <- matrix(runif(11 * nrow(rows)), 11)
  y <- rbinom(nrow(rows), 1L, 0.5)
  epred[3L, rows$item == 2L] <- 0.3
  y[rows$item == 2L] <- 1L
  draws <- undoubted(irt_draws(epred, NULL, y, rows$id, rows$item))
  expect_true(anyNA(q3_by(draws, TRUE)$q3$q3))
  for (method in c("theta", "conditional")) {
    blas <- q3_by(draws, TRUE, method)
    tiles <- q3_by(draws, FALSE, method)
    expect_equal(blas, tiles, tolerance = 1e-12)
    expect_false(identical(blas, tiles))
    expect_identical(q3_by(draws, TRUE, method, cores = 2), blas)
  }
  y[1L] <- NA
  gaps <- undoubted(irt_draws(epred, NULL, y, rows$id, rows$item))
  expect_identical(q3_by(gaps, TRUE), q3_by(gaps, FALSE))
})

test_that("the size of chunks changes nothing", {
  draws <- random_arrays(n_draws = 37)
  plain <- all_statistics(draws, "conditional")
  withr::local_options(irtcheck.chunk_size = 5L)
  expect_equal(all_statistics(draws, "conditional"), plain, tolerance = 1e-12)
})

test_that("threads work in a forked process", {
  skip_on_os("windows")
  draws <- random_arrays()
  plain <- all_statistics(draws, "theta", cores = 2)
  job <- parallel::mcparallel(all_statistics(draws, "theta", cores = 2))
  expect_identical(parallel::mccollect(job)[[1L]], plain)
})

one_person <- function(p, response, n_draws) {
  epred <- array(rep(p, each = n_draws), c(n_draws, dim(p)))
  irt_draws(epred, NULL, response, rep(1, nrow(p)), seq_len(nrow(p)), 0)
}

probabilities <- rbind(
  c(0.5, 0.5, 0, 0), c(0.1, 0, 0.6, 0.3), c(0.7, 0.2, 0.1, 0), c(0, 0.4, 0.6, 0)
)

expect_frequencies <- function(replicates, all, p = all$p) {
  key <- function(patterns) drop(patterns %*% 4^(1:4))
  counts <- table(factor(key(replicates), key(all$patterns)))
  expect_identical(sum(counts), nrow(replicates))
  expect_gt(chisq.test(counts, p = p)$p.value, 0.001)
}

test_that("replicates follow the probabilities, independently over items", {
  withr::local_seed(1)
  draws <- one_person(probabilities, c(1, 2, 0, 1), 40000)
  by_total <- lapply(1:8, enumerate_patterns, probabilities = probabilities)
  expect_frequencies(
    engine_rows(draws)$score_rep,
    list(patterns = do.call(rbind, lapply(by_total, `[[`, "patterns"))),
    exp(unlist(lapply(by_total, `[[`, "log_lik")))
  )
})

test_that("replicates given the total follow its exact distribution", {
  withr::local_seed(1)
  draws <- one_person(probabilities, c(1, 2, 0, 1), 40000)
  expect_frequencies(
    engine_rows(draws, "conditional")$score_rep,
    enumerate_patterns(probabilities, 4)
  )
})

test_that("random streams are uniform and unrelated", {
  firsts <- outer(1:100, 0:99, Vectorize(function(draw, person) {
    cpp_uniforms(7, draw, person, 1L)
  }))
  expect_gt(ks.test(c(firsts), "punif")$p.value, 0.001)
  expect_lt(abs(cor(c(firsts[-1, ]), c(firsts[-100, ]))), 0.04)
  expect_lt(abs(cor(c(firsts[, -1]), c(firsts[, -100]))), 0.04)
})

test_that("moments given the total match enumeration", {
  data <- long_data()
  data$y[c(2, 40, 41, 100)] <- NA
  draws <- random_arrays(data)
  expected <- oracle_expectations(draws, "conditional")
  means <- oracle_means(expected)
  squares <- (slice.index(expected, 3L) - 1 - c(means))^2
  known <- !is.na(means) & rep(!is.na(data$y), each = 6)
  rows <- engine_rows(draws, "conditional")
  expect_close(rows$mean[known], means[known], 1e-13)
  variances <- rowSums(expected * squares, dims = 2L)
  expect_close(rows$variance[known], variances[known], 1e-13)
})

test_that("a total far out in a test of 1,000 items is handled", {
  p <- matrix(c(0.9, 0.1), 1000, 2, byrow = TRUE)
  draws <- one_person(p, rep(0:1, c(10, 990)), 3)
  rows <- engine_rows(draws, "conditional")
  expect_close(rows$mean, rep(0.99, 3000), 1e-12)
  expect_identical(rowSums(rows$score_rep), rep(990, 3))
})

test_that("a total with no probability is an error naming the person", {
  p <- rbind(c(0.5, 0, 0.5), c(0.5, 0, 0.5))
  expect_error(
    engine_rows(one_person(p, c(1, 0), 2), "conditional"),
    "Draw 1 .* person 1",
    class = "irtcheck_error"
  )
})
