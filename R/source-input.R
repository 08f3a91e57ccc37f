# From what a user hands to a check, to its source.

# `item_var` and `person_var` are quosures, or NULL where neither matters.
draws_source <- function(x, item_var, person_var, ndraws_use, draw_ids) {
  source <- if (inherits(x, "irt_draws")) {
    array_source(x)
  } else if (inherits(x, "brmsfit")) {
    brms_source(x, item_var, person_var)
  } else {
    abort_argument("model", "a brmsfit or the result of irt_draws()", x)
  }
  source$ids <- choose_draws(length(source$ids), ndraws_use, draw_ids)
  source$routing <- find_routing_in_rows(source$rows)
  source$by_total <- is.null(source$routing)
  source
}

choose_draws <- function(n_draws, ndraws_use, draw_ids) {
  if (!is.null(draw_ids)) {
    if (!is.null(ndraws_use)) {
      abort_irt("Give either {.arg ndraws_use} or {.arg draw_ids}, not both.")
    }
    return(check_draw_ids(draw_ids, n_draws))
  }
  wanted <- check_count(ndraws_use %||% n_draws, arg = "ndraws_use")
  if (wanted > n_draws) {
    warn_irt("{.arg ndraws_use} is {wanted}, but there {?is/are} only {n_draws}
              draw{?s}. Using all.")
  }
  if (wanted < n_draws) sort(sample.int(n_draws, wanted)) else seq_len(n_draws)
}

check_draw_ids <- function(draw_ids, n_draws) {
  valid <- is.numeric(draw_ids) && all(draw_ids %in% seq_len(n_draws))
  if (!valid || length(draw_ids) == 0L || anyDuplicated(draw_ids)) {
    expected <- paste("distinct whole numbers from 1 to", n_draws)
    abort_argument("draw_ids", expected, draw_ids)
  }
  as.integer(draw_ids)
}

# The source for an irt_fit. Its `method` is given the total unless the user or
# a routed design says otherwise. A `covariate` lets the groups of a marginal
# fit differ in ability. One that `warns` tests its assumption of normality.
fit_source <- function(fit, iterations, method = NULL, covariate = NULL,
                       warns = is.null(covariate)) {
  method <- check_method(method %||% if (fit$routed) "theta" else "conditional")
  source <- if (fit$routed) {
    routed_source(as_marginal_fit(fit), iterations, covariate, warns)
  } else if (fit$estimator == "MML") {
    marginal_bootstrap(fit, method, iterations, covariate, warns)
  } else if (method == "conditional") {
    rasch_bootstrap(fit, iterations)
  } else {
    abort_irt("A conditional fit has no abilities, so it is checked with
               {.code method = \"conditional\"}.")
  }
  covariates <- fit$responses$covariates
  with_fields(
    source,
    fit = fit, method = method, free_slopes = has_free_slopes(fit$model),
    asymptotes = fit$model == "3pl", data = covariates,
    default_by = names(covariates),
    abilities = remembering(function() fit_abilities(fit)$theta)
  )
}

as_marginal_fit <- function(fit) {
  if (fit$estimator == "MML") {
    return(fit)
  }
  inform_irt("Conditional ML is biased for routed responses, so the checks are
              of the same model by marginal ML.")
  suppressMessages(refit(fit, estimator = "MML"))
}

# The source of just these `items` (labels) and `persons` (a logical for each).
# A fit is made again, and may lose items that no longer vary. Persons keep
# their positions, and items their labels.
narrow_source <- function(source, items, persons = TRUE, covariate = NULL) {
  rows <- source$rows
  persons <- rep_len(persons, length(rows$persons))
  if (is.null(source$fit)) {
    keep <- rows$items[rows$item] %in% items & persons[rows$person]
    return(restrict_source(source, keep))
  }
  responses <- narrow_responses(source$fit$responses, items, persons)
  fit <- suppressMessages(suppressWarnings(refit(source$fit, responses)))
  source_like(source, fit, covariate)
}

# A source of as many replicates of this `fit`: the very same, if it can be.
source_like <- function(source, fit, covariate = NULL) {
  regrouped <- source$has_population && !is.null(covariate)
  if (identical(fit, source$fit) && !regrouped) {
    return(source)
  }
  fit_source(fit, length(source$ids), source$method, covariate, warns = FALSE)
}
