# check_irt() for ratings.

#' @rdname check_irt
#' @export
check_irt.mfrm_fit <- function(x, partition = NULL, facet = "Rater",
                               iterations = 1000,
                               cores = getOption("mc.cores", 1), future = FALSE,
                               by = NULL, causes = TRUE, seed = NULL, ...) {
  check_no_dots(...)
  if (!is.null(partition)) {
    abort_irt("{.arg partition} does not apply to a many-facet fit.")
  }
  check_own_mfrm(x, "for the bootstrap")
  check_flag(causes)
  execution <- execution(cores, future)
  plan <- rater_plan(x, check_facet(facet, mfrm_facets(x)), by)
  iterations <- rating_iterations(x, iterations, missing(iterations))
  seeded_check(seed, {
    results <- check_facet_levels(x, plan$facet, iterations, execution)
    results$persons <- person_fit(x, cores = cores, future = future)
    search <- search_raters(plan, flag_level, iterations, execution)
    results$effects <- rater_effects_result(plan, search, iterations)
    if (causes) {
      results$causes <- rater_causes(plan, search, flag_level, iterations)
    }
    results$scale <- describe_ratings(x)
    cautions <- unlist(mfrm_warnings(x), use.names = FALSE)
    new_check(
      results, describe_rated_input(x, plan$facet), cautions,
      doubts = x$ratings[["doubts"]], unrelated = ratings_unrelated(plan$fit)
    )
  })
}

describe_rated_input <- function(fit, facet) {
  ratings <- fit$ratings
  sprintf(
    "a many-facet Rasch fit: %s persons, %s levels of %s, %s ratings",
    big_number(length(ratings$persons)),
    big_number(length(ratings$levels[[facet]])), facet,
    big_number(length(ratings$person))
  )
}
