# The parts of the study. Each has its `designs`, the number of data sets per
# design for each condition, and a function to `check` one of them.

check_rasch <- function(design, condition, number) {
  responses <- item_data(design, condition, number)
  check_responses(
    fit_irt(responses), responses, condition, "conditional",
    iterations = n_iterations
  )
}

check_marginal <- function(design, condition, number) {
  responses <- item_data(design, condition, number)
  fit <- fit_irt(responses, "2pl")
  check_units(fit, responses, "theta", iterations = n_iterations)
}

check_ratings <- function(design, condition, number) {
  ratings <- rating_data(design, condition, number)
  rbind(check_raters(ratings, "MML"), check_raters(ratings, "JML"))
}

check_posterior <- function(design, condition, number) {
  cache <- Sys.getenv("IRTCHECK_CACHE", tempdir())
  posterior <- cached_posterior(cache, design, condition, number)
  # This seeds the replicates too, whether or not Stan had to run.
  responses <- item_data(design, condition, number)
  check_responses(
    as_irt_draws(posterior, responses), responses, condition,
    c("conditional", "theta")
  )
}

parts <- list(
  rasch = list(
    designs = rasch_designs, check = check_rasch,
    sizes = c(clean = 1000L, local = 100L, dimensions = 100L)
  ),
  marginal = list(
    designs = "slopes_12", check = check_marginal,
    sizes = c(clean = 1000L, local = 100L)
  ),
  raters = list(
    designs = names(rating_designs), check = check_ratings,
    sizes = c(clean = 1000L, local = 100L)
  ),
  stan = list(
    designs = rasch_designs, check = check_posterior,
    sizes = c(clean = 600L, local = 100L, dimensions = 100L)
  )
)

# One row per data set, check and rule.
run_part <- function(part) {
  plan <- merge(
    data.frame(
      condition = rep(names(part$sizes), part$sizes),
      number = sequence(part$sizes)
    ),
    data.frame(design = part$designs)
  )
  do.call(rbind, lapply(seq_len(nrow(plan)), function(row) {
    tallies <- suppressMessages(do.call(part$check, plan[row, ]))
    data.frame(plan[row, ], tallies, row.names = NULL)
  }))
}
