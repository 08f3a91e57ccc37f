# The whole, three of its items, and both parts.
views_of <- function(x) {
  whole <- source_of(x)
  some <- restrict_source(whole, whole$rows$item != 2L)
  c(list(whole = whole, some = some), hurdle_sources(whole))
}

statistics_for <- function(sources) {
  statistics <- lapply(sources, function(source) {
    list(q3 = q3_spec, items = item_fit_spec)
  })
  statistics$whole$persons <- person_fit_spec(sources$whole)
  statistics
}

run_all <- function(sources, method = "conditional", ...) {
  run_together(sources, statistics_for(sources), method, execution(...))
}

test_that("one pass gives what a pass for each source gives", {
  withr::local_options(irtcheck.chunk_size = 4L)
  fit <- hurdle_fit()
  curved <- brms::bf(
    response | subset(nonzero) + thres(gr = item) ~ exp(slope) * level,
    level ~ 0 + (1 | id), slope ~ 0 + item,
    nl = TRUE
  )
  prior <- brms::set_prior("normal(0, 1)", nlpar = "slope", resp = "response")
  inputs <- list(
    fit, arrays_of(fit, lowest = 0), two_response_fit(),
    two_response_fit(link = "cloglog"),
    two_response_fit(severity = curved, prior = prior)
  )
  for (x in inputs) {
    sources <- views_of(x)
    for (method in c("theta", "conditional")) {
      apart <- withr::with_seed(1, Map(
        run_statistics, sources, statistics_for(sources), method,
        list(execution())
      ))
      expect_identical(withr::with_seed(1, run_all(sources, method)), apart)
    }
  }
})

test_that("each chunk is fetched and predicted once", {
  withr::local_options(irtcheck.chunk_size = 4L)
  whole <- source_of(two_response_fit(link = "cloglog"))
  fetched <- predicted <- integer()
  open <- whole$open
  whole$open <- function(layout, execution) {
    opened <- counting <- open(layout, execution)
    counting$fetch <- function(ids) {
      fetched <<- c(fetched, ids)
      opened$fetch(ids)
    }
    counting$fixed$realise <- function(block, ids, ...) {
      predicted <<- c(predicted, ids)
      opened$fixed$realise(block, ids, ...)
    }
    counting
  }
  run_all(c(list(whole = whole), hurdle_sources(whole)))
  expect_identical(fetched, 1:10)
  expect_identical(predicted, 1:10)
})

test_that("what holds of all sources is said once, and parts have a name", {
  data <- withr::with_seed(1, simulate_symptoms(40))
  sources <- views_of(hurdle_fit(rbind(data, data)))
  expect_length(capture_messages(run_all(sources)), 1L)
  expect_identical(
    lapply(sources, `[[`, "part"),
    list(whole = NULL, some = NULL, hurdle = "hurdle", pcm = "pcm")
  )
})
