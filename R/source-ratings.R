# The source for a many-facet fit, with the levels of one facet as its items:
# a parametric bootstrap, in which each "draw" is a simulated set of ratings
# with the expectations from its own refit.
#
# Replicates keep each person's total, so they need no abilities. Their levels
# and steps are MML's even for a JML fit, whose own are too spread out when
# persons have few ratings. Each is then refitted as the data were.

# From this many ratings on, a refit is one Newton step from the data's own
# estimates (src/core/mfrm/quick_refit.h).
quick_refits_from <- 10000L

# Run it with the method "theta", for expectations at the estimated abilities.
# Without `iterations` it serves observe_statistics() alone.
rating_source <- function(fit, facet, iterations = 0L) {
  design <- rating_design(fit$ratings, fit$config)
  fields <- rating_fields(design)
  observed <- c(fields, fitted_ratings(fit, design))
  rows <- long_rows(
    design$score, fit$ratings$person, fit$ratings$level[[facet]],
    fit$ratings$persons, fit$ratings$levels[[facet]],
    top = design$n_categories - 1L
  )
  new_source(
    "bootstrap", rows, seq_len(iterations),
    lowest = fit$ratings$range[1L],
    open = function(layout, execution) {
      list(
        observed = list(block = observed, ids = 0L),
        fixed = if (iterations > 0L) c(fields, refit_fields(fit)),
        fetch = function(ids) list(),
        bytes_per_draw = 8 * (length(design$score) + design$n_persons),
        warn_unfinished = warn_unfinished_refits
      )
    }
  )
}

# The fields of irt::RatingSource that are the same for every fit.
rating_fields <- function(design) {
  design$first_intercept <- parameter_layout(design)$intercepts[1L] - 1L
  list(kind = "ratings", lowest = 0L, design = design)
}

# The data in the form of one replicate.
fitted_ratings <- function(fit, design) {
  ability <- fit$facets$person$Estimate
  cpp_mfrm_check(design, fit$parameters, ability, fit$rows$used)
  lapply(list(
    parameters = as.double(fit$parameters), ability = as.double(ability),
    yrep = design$score, kept = as.integer(fit$rows$used)
  ), t)
}

refit_fields <- function(fit) {
  list(
    realise = realise_ratings, options = mfrm_settings(fit$config),
    generating = generating_parameters(fit),
    quick_from = if (fit$converged && sum(fit$rows$used) >= quick_refits_from) {
      fit$parameters
    }
  )
}

generating_parameters <- function(fit) {
  if (fit$config$method == "MML" && fit$converged) {
    return(fit$parameters)
  }
  config <- fit$config
  config$maxit <- max(config$maxit, 100L)
  design <- rating_design(fit$ratings, config)
  cpp_mfrm_fit(design, mfrm_settings(config, "MML"), 0L)$parameters
}

# Where the likelihood has no maximum the residuals still have a limit, so only
# refits that were cut short are a concern.
realise_ratings <- function(block, ids, layout, settings) {
  refits <- cpp_mfrm_refits(
    block$design, block$options, block$generating, ids, settings$seed,
    settings$cores, block$quick_from
  )
  unfinished <- mfrm_statuses[refits$status + 1L] == "unfinished"
  c(block[c("kind", "lowest", "design")], refits, list(unfinished = unfinished))
}

warn_unfinished_refits <- function(n, n_refits) {
  warn_irt(
    c(
      "{n} of {n_refits} refits did not converge; they are counted as they
       stood.",
      i = "Fit the model again with a higher {.arg maxit}."
    ),
    class = "irtcheck_convergence_warning"
  )
}

# What a result says of its origin. Its replicates are given the totals.
refit_info <- function(iterations) {
  list(
    method = "conditional", bootstrap = TRUE, n_draws = as.integer(iterations),
    unusable = 0L
  )
}

# ------------------------------------------------------------------------------
# The source for residuals that were computed elsewhere, by mfrmr or by the
# user. It has no model and no replicates, so it serves for observed
# correlations alone.

# `person` and `level` are codes from 1, and a residual of NA takes no part.
# The engine reads a residual as a score of 0 whose expectation is its negative.
residual_source <- function(residuals, person, level, levels) {
  rows <- long_rows(
    ifelse(is.na(residuals), NA, 0L), person, level,
    persons = seq_len(max(person, 0L)), items = levels, top = 1L
  )
  block <- c(array_fields(length(residuals)), list(epred = t(-residuals)))
  new_source("bootstrap", rows, integer(), function(layout, execution) {
    list(observed = list(block = block, ids = 0L))
  })
}
