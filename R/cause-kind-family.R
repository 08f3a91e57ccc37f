# Another family of models describes all items better.

kind_family <- function() {
  new_kind(
    "Another model",
    frees_model = TRUE,
    harm = 7.5, checks = "item fit", price = family_price,
    test = function(search) {
      length(rival_families(search, TRUE)) > 1L &&
        first_trial(search)$plan$family != freed_family(search)
    },
    reconsider = reconsider_family, read = family_cause,
    ignoring = ignoring_family, words = family_words,
    remedy = function(state, remedy) {
      state$model <- remedy$family %||% sloped_model(state$responses)
      model_step(state, remedy, state$model)
    },
    remedy_rank = 1.5
  )
}

# The family that is checked, with free slopes.
freed_family <- function(search) {
  family <- search$fit$model
  if (has_free_slopes(family)) family else sloped_model(search$responses)
}

# That one comes first. The 3PL is not `quick` to fit.
rival_families <- function(search, quick = FALSE) {
  binary <- all(search$responses$max_score <= 1L)
  own <- freed_family(search)
  union(own, if (!binary) c("gpcm", "grm") else if (!quick) "3pl")
}

# If the checked family is right, another of as many parameters gains this much
# in under 1% of data sets, as its likelihood ratio has a mean of 1. An
# asymptote for each item must also make up for fitting chance.
family_price <- function(plan, search) {
  if (has_free_slopes(plan$family) && plan$family != freed_family(search)) {
    list(10 + if (plan$family == "3pl") 2 * length(search$labels) else 0)
  }
}

# The best family without further terms. Skew would favour the wrong one, and
# would pass for sets, so it frees the population first.
first_trial <- function(search) {
  trials <- lapply(rival_families(search, TRUE), checked_trial, search = search)
  best_trial <- function(x) x[[which.min(vapply(x, `[[`, 1, "cost"))]]
  if (needs_flexible(best_trial(trials), search)) {
    trials <- lapply(trials, function(trial) {
      plan <- with_fields(trial$plan, flexible = TRUE)
      try_plan(plan, search, trial) %||% trial
    })
  }
  best_trial(trials)
}

needs_flexible <- function(trial, search) {
  !trial$plan$flexible && !isTRUE(search$fit[["keeps_normal"]]) &&
    normality_level > normality_p(
      terms_posterior(trial$irt_model, trial$responses, FALSE),
      rowSums(!is.na(trial$responses$scores)) > 0L
    )
}

# Other faults can favour a family, so the choice is made again beside them.
reconsider_family <- function(state) {
  search <- state$search
  plans <- lapply(rival_families(search), function(family) {
    with_fields(state$trial$plan, family = family)
  })
  better <- best_of(plans, state$trial, search)
  # One item with an odd curve can win it for the 3PL.
  if (identical(better$plan$family, "3pl")) {
    residuals <- posterior_residuals(state$trial$irt_model, search$responses)
    gain <- state$trial$cost - better$cost
    if (gain < max(bend_squares(residuals))) better <- NULL
  }
  if (!is.null(better)) {
    list(search = search, trial = improve_trial(better, search))
  }
}

in_freed_family <- function(reading) {
  plan <- with_fields(reading$trial$plan, family = freed_family(reading$search))
  needed_trial(plan, reading$trial, reading$search)
}

# The size is the gain in log-likelihood for every 1,000 responses.
family_cause <- function(reading) {
  if (!reading$other_family) {
    return(NULL)
  }
  trial <- reading$trial
  freed <- in_freed_family(reading)
  gain <- trial$log_lik - freed$log_lik
  list(new_cause(
    "family", character(), 1000 * gain / sum(!is.na(trial$responses$scores)),
    if (trial$plan$family == "3pl") {
      term_p(trial, freed, length(reading$search$labels))
    } else {
      exp(-gain)
    },
    family = trial$plan$family, range = slope_range(reading)
  ))
}

ignoring_family <- function(cause, reading) {
  model <- in_freed_family(reading)$irt_model
  if (reading$equal_slopes) {
    model <- with_usual_slopes(reading, !reading$slopes$odd, model)
  }
  model
}

family_words <- function(cause, about) {
  better <- switch(cause$family,
    grm = "The graded response model (\"grm\")",
    gpcm = "The generalized partial credit model (\"gpcm\")",
    "3pl" = "The 3PL (\"3pl\"), which allows for guessing,"
  )
  list(text = c(
    sentence(better, "describes the items better"),
    if (!is.null(cause$range)) {
      sentence(
        "They also differ in discrimination, or how well they tell persons",
        "apart: their slopes run", cause$range
      )
    }
  ))
}
