# The parts of the study. Each has its `designs`, the number of data sets per
# condition (for all designs, or a list by design), and a function to `check`
# one of them.

check_rasch <- function(design, condition, number) {
  responses <- item_data(design, condition, number)
  check_responses(
    fit_irt(responses), responses, condition, "conditional",
    iterations = n_iterations
  )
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
  tallies <- check_responses(
    as_irt_draws(posterior, responses), responses, condition,
    c("conditional", "theta")
  )
  # That flag is studied in the part "draws".
  tallies[tallies$check != "item fit, conditional" | tallies$rule != "p_adj", ]
}

# Two figures hang on the number of replicates: the share of data sets with any
# finding, and how much of a routed design's infit is taken as absorbed.
finer_designs <- list(
  rasch_2000 = new_design(c(clean = 100L), 2000L, 12L, iterations = 499L),
  pcm_2000 = new_design(
    c(clean = 100L), 2000L, 8L,
    n_categories = 3L, iterations = 499L
  ),
  hurdle_200 = hurdle_design(300L, 200L, iterations = 399L),
  routed_200 = routed_design(
    two_stages, 200L, 24L,
    clean = 200L, iterations = 1000L
  )
)

check_finer <- function(design, condition) {
  if (isTRUE(design$hurdle)) {
    check_hurdle(design, condition)
  } else if (is.null(design$route)) {
    check_overall(design, condition)
  } else {
    check_routed(design, condition)
  }
}

parts <- list(
  rasch = list(
    designs = rasch_designs, check = check_rasch,
    sizes = c(clean = 1000L, local = 100L, dimensions = 100L)
  ),
  shape = new_part("shape", shape_designs, check_shape),
  components = new_part("components", component_designs, check_components),
  dif = new_part("dif", dif_designs, check_dif),
  dif_peers = new_part("dif", peer_designs, check_dif_by(2:3)),
  routed = new_part("routed", routed_designs, check_routed),
  conditional = new_part(
    "conditional", overall_designs(c("rasch", "pcm", "rsm"), c(200L, 120L)),
    check_overall
  ),
  marginal = new_part(
    "marginal", overall_designs(c("2pl", "3pl", "gpcm", "grm"), c(150L, 70L)),
    check_overall
  ),
  terms = new_part("terms", terms_designs, check_terms),
  skew = new_part("skew", skew_designs, check_overall),
  draws = new_part(
    "draws", overall_designs(c("short", "rasch", "pcm"), c(150L, 50L)),
    check_overall_draws
  ),
  finer = new_part("finer", finer_designs, check_finer),
  large = new_part("large", large_designs, check_large),
  hurdle = new_part("hurdle", hurdle_designs, check_hurdle),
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
  plan <- do.call(rbind, lapply(part$designs, function(design) {
    sizes <- if (is.list(part$sizes)) part$sizes[[design]] else part$sizes
    data.frame(
      condition = rep(names(sizes), sizes), number = sequence(sizes), design
    )
  }))
  do.call(rbind, each_data_set(seq_len(nrow(plan)), function(row) {
    data.frame(plan[row, ], do.call(part$check, plan[row, ]), row.names = NULL)
  }))
}
