# A group of persons who answer at random. R/cause-mixture.R has the model.

kind_persons <- function() {
  new_kind(
    "Careless persons",
    harm = 3, checks = "person fit", figure = "persons",
    test = function(search) shows_careless(checked_trial(search), search),
    reconsider = leave_out_careless, read = careless_cause,
    of_persons = TRUE, words = persons_words,
    remedy = persons_step, remedy_rank = 9
  )
}

# The user's own model has the more power, where it is right.
shows_careless <- function(trial, search) {
  length(search$labels) >= fewest_to_judge &&
    is_careless(careless_mixture(trial, search$responses), search) &&
    seems_random(trial, search$responses)
}

is_careless <- function(mixture, search) {
  is_flagged(mixture$p, level_shares[["persons"]] * search$alpha)
}

# Such persons make terms of their own, so the search goes on without them. It
# stays as it was unless that does better than the terms alone.
leave_out_careless <- function(state) {
  search <- state$search
  if (!shows_careless(state$trial, search) &&
    !shows_careless(checked_trial(search), search)) {
    return(NULL)
  }
  or_unknown(unknown = NULL, {
    thinned <- thin_persons(state$trial$plan, state$trial, search, TRUE, 3L)
    other <- continue_search(state, with_responses(search, kept = thinned$kept))
    found <- if (!is.null(other)) careless_rival(other, state)
    if (!is.null(found)) {
      search <- with_responses(search, kept = found$kept)
      search$careless <- found$mixture
      continue_search(other, search)
    }
  })
}

thin_persons <- function(plan, nearby, search, kept, rounds) {
  fit_of <- function(kept) {
    needed_trial(plan, nearby, with_responses(search, kept = kept))
  }
  without_careless(fit_of, search$responses, kept, rounds)
}

# The thin_persons() of the `other` state if it beats this one, which has all
# persons. Free slopes take up much of the evidence, so the family that is
# checked may stand in for them, by AIC. Each fit has nodes of its own, which
# can gain a deviance of about 4.
careless_rival <- function(other, state) {
  search <- state$search
  cost <- function(plan, log_lik) {
    plan_price(plan, search) - 2 * log_lik +
      2 * has_free_slopes(plan$family) * (length(search$labels) - 1L)
  }
  families <- union(state$trial$plan$family, search$fit$model)
  alone <- min(vapply(families, function(family) {
    plan <- with_fields(state$trial$plan, family = family)
    trial <- needed_trial(plan, state$trial, search)
    cost(plan, careless_mixture(trial, search$responses)$without)
  }, 1))
  for (family in union(other$trial$plan$family, search$fit$model)) {
    plan <- with_fields(other$trial$plan, family = family)
    found <- thin_persons(plan, other$trial, search, other$search$kept, 2L)
    found$mixture$p <- max(
      found$mixture$p, share_p(alone - cost(plan, found$mixture$log_lik) - 4)
    )
    if (is_careless(found$mixture, search) &&
      seems_random(found$fit, search$responses)) {
      return(found)
    }
  }
  NULL
}

careless_cause <- function(reading) {
  search <- reading$search
  found <- search[["careless"]]
  if (!is.null(found)) {
    probability <- found$probability
    suspects <- likeliest_careless(found)
    list(new_cause(
      "persons", character(), found$share, found$p,
      suspects = if (length(search$rows) < most_persons_searched) {
        search$rows[suspects]
      },
      innocent = mean(1 - probability[suspects])
    ))
  }
}

# The `nearest` model's state without such persons, if it has any and the draws
# show them too: their lz must reach far further below 0 than the replicates'.
careless_in_draws <- function(nearest, posterior) {
  state <- leave_out_careless(nearest[c("search", "trial")])
  if (is.null(state)) {
    return(NULL)
  }
  source <- posterior$source
  spec <- function(layout) {
    replace(person_fit_spec(source, FALSE)(layout), "digest", list(sum_low_lz))
  }
  low <- run_statistics(
    source, list(low = spec), source$method, posterior$execution
  )$outputs$low
  if (observed_z(rbind(mean(low$lz), low$lz_rep)) > 2.5) state
}

sum_low_lz <- function(outputs, spec) {
  lapply(outputs[c("lz", "lz_rep")], function(lz) {
    as.matrix(rowSums(pmin(lz, 0)^2, na.rm = TRUE))
  })
}

persons_words <- function(cause, about) {
  list(
    text = sprintf(
      "About %s%% of the persons (%s of %s) answer as if at random.",
      signif(100 * cause$size, 2L),
      big_number(round(cause$size * about$n_persons)),
      big_number(about$n_persons)
    ),
    mend = c(
      "See who they are in person_fit(), and compare your results with and",
      "without them.",
      if (cause$innocent >= 0.1) {
        sprintf(
          paste(
            "These items tell only roughly who they are: about %.0f%% of the",
            "likeliest would be attentive."
          ),
          round(100 * cause$innocent, -1L)
        )
      }
    )
  )
}

persons_step <- function(state, remedy) {
  suspects <- remedy$suspects %||% suspects_anew(state)
  state$kept[suspects] <- FALSE
  note_change(state, remedy, "set aside", NULL, sprintf(
    "Set aside the %s likeliest to have answered at random; see $set_aside.",
    count_of(length(suspects), "person")
  ))
}

suspects_anew <- function(state) {
  main <- names(which(state$scale == "main"))
  fit_of <- function(kept) {
    refit(state$fit, narrow_responses(state$responses, main, kept), state$model)
  }
  likeliest_careless(
    quietly(without_careless(fit_of, state$responses, TRUE, 5L))$mixture
  )
}
