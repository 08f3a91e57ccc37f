# The parametric bootstrap of a marginal fit. Each replicate is treated as the
# data were: its items are refitted, and its expectations follow from that.
#
# Given the total, a replicate's abilities are drawn from what the totals say of
# them, and its responses from the model at those, with the same totals.
# Expectations given the total depend on ability only where slopes differ, and
# then little, so they are taken at the mean of that posterior.
#
# Given the abilities, these are drawn from what all responses say of them, and
# expectations are taken at WL estimates.

marginal_bootstrap <- function(fit, method, iterations, covariate, warns) {
  rows <- fit_rows(fit)
  items <- standardised(fit$irt_model)$items
  conditional <- method == "conditional"
  free_slopes <- has_free_slopes(fit$model)
  posterior <- ability_posterior(fit, conditional, covariate)
  shared <- function() sharing_terms(covariate$group[rows$person])
  options <- remembering(function(quick) refit_options(fit, items, quick))
  new_source(
    "bootstrap", rows, seq_len(iterations),
    open = function(layout, execution) {
      open_marginal(fit, items, posterior, layout, options(layout$conditional))
    },
    rasch_terms = shared, has_population = TRUE,
    cautions = if (free_slopes && warns) normality_caution(fit, posterior),
    averaged = if (conditional && free_slopes) {
      function(n) averaged_source(rows, items, posterior, shared, n)
    }
  )
}

# Persons with the same items and total share a table, within each `group`.
sharing_terms <- function(group) {
  if (is.null(group)) {
    return(same_items_share())
  }
  list(offset = 0 * group, kind = group)
}

open_marginal <- function(fit, items, posterior, layout, options) {
  scores <- fit$responses$scores
  rule <- if (!layout$conditional) ability_rule("WL", items)
  theta <- if (layout$conditional) {
    posterior_means(posterior)[posterior$kind]
  } else {
    estimate_abilities(scores, items, rule)$theta
  }
  observed <- items_block(items, t(theta))
  list(
    observed = list(block = observed, ids = 0L),
    fixed = list(
      realise = realise_marginal_replicates, observed = observed,
      scores = scores, items = items, rule = rule, options = options,
      sampler = if (!layout$conditional || !total_suffices(items)) {
        ability_sampler(posterior)
      }
    ),
    fetch = function(ids) list(),
    bytes_per_draw = 8 * (length(layout$score) + nrow(scores))
  )
}

# The fields of irt::ItemSource. `theta` is draws x persons, or has one row.
items_block <- function(items, theta) {
  list(
    kind = "items", intercepts = t(c(t(items$intercepts))),
    slopes = t(items$slopes), lower = t(items$lower),
    graded = as.integer(items$graded), theta = theta
  )
}

# A `quick` refit stops within about one standard error of the maximum in all
# parameters together, and takes one more step. Two or three passes get there.
refit_options <- function(fit, items, quick) {
  basis <- marginal_basis(items, fit$model)
  options <- utils::modifyList(fit$options, list(
    tolerance = if (quick) 1 / abs(fit$log_lik) else 1e-10,
    most_iterations = 300L, tied = !is.null(basis),
    ends_blindly = if (quick) TRUE
  ))
  if (!is.null(basis) || (quick && fit$df <= most_parameters_inverted)) {
    options$step <- marginal_step(fit$responses$scores, items, options, basis)
  }
  options
}

realise_marginal_replicates <- function(block, ids, layout, settings) {
  generating <- block$observed
  if (!is.null(block$sampler)) {
    generating$theta <- draw_abilities(block$sampler, ids)
    layout$reuses_table[] <- 0L
  }
  yrep <- draw_replicates(generating, ids, layout, settings)
  refits <- cpp_refit_marginal(
    block$scores, yrep, block$items, block$options, block$rule, settings$cores
  )
  fields <- c("intercepts", "slopes", "lower", if (length(block$rule)) "theta")
  c(
    replace(block$observed, fields, refits[fields]),
    list(yrep = yrep, lowest = 0L, unusable = c(refits$converged) == 0L)
  )
}

# Expectations over the whole posterior, for figures that are reported as such.
averaged_source <- function(rows, items, posterior, shared, n) {
  theta <- posterior_quantiles(posterior, n)
  new_source(
    "abilities", rows, seq_len(nrow(theta)),
    rasch_terms = shared,
    open = function(layout, execution) {
      list(
        fetch = function(ids) {
          items_block(items, theta[ids, posterior$kind, drop = FALSE])
        },
        bytes_per_draw = 8 * length(posterior$kind)
      )
    }
  )
}
