# What the causes of posterior draws do to the scores. That takes a model which
# can be fitted again: the nearest of fit_irt() that has the user's own terms,
# and then the causes too.

# The draws' responses as an irt_data, or NULL if a person repeats an item.
draws_responses <- function(source) {
  scores <- rows_to_wide(source$rows)
  if (!is.null(scores)) {
    shifted <- isTRUE(source$lowest == 1L)
    new_irt_data(scores, source$rows$persons, shifted = shifted)
  }
}

nearest_fit <- function(source, responses, request = new_request()) {
  model <- if (isTRUE(source$free_slopes)) sloped_model(responses) else "rasch"
  fit_responses(
    responses, model,
    se = FALSE, routed = !source$by_total, request = request
  )
}

# Those of the `sets` that can be fitted beside the `others` and each other.
sets_beside <- function(sets, others) {
  held <- logical(length(sets))
  for (k in seq_along(sets)) {
    wanted <- unique(c(others, unname(sets[held]), unname(sets[k])))
    kept <- with_sets(new_plan("rasch", list()), wanted)$sets
    held[k] <- sum(lengths(kept)) == sum(lengths(wanted)) &&
      length(sets[[k]]) <= most_items_in_set
  }
  sets[held]
}

# The `search` on the nearest model, and its `trial` that holds the `causes`, or
# NULL if there is none. `lacks` words the user's terms that it has no room for.
# An `earlier` such state has the classes of respondents.
nearest_search <- function(posterior, causes, earlier = NULL) {
  responses <- draws_responses(posterior$source)
  if (is.null(responses)) {
    return(NULL)
  }
  or_unknown(unknown = NULL, {
    sets <- sets_beside(cause_sets(causes), list())
    own <- own_request(posterior, responses, sets)
    fit <- nearest_fit(posterior$source, own$responses, own$request)
    search <- new_search(
      fit, posterior$covariates, posterior$alpha, posterior$execution
    )
    reversed <- Filter(function(cause) cause_kind(cause$kind)$misscored, causes)
    search <- with_responses(
      search, cause_p_values(reversed), earlier$search$kept %||% TRUE
    )
    search$respondents <- earlier$search$respondents
    search$progress <- posterior$progress
    list(
      search = search, trial = trial_of_causes(causes, sets, search),
      lacks = own$lacks, n_unheld = length(cause_sets(causes)) - length(sets),
      crossed = anyDuplicated(
        unlist(unique(large_sets(cause_sets(causes))))
      ) > 0L
    )
  })
}

cause_p_values <- function(causes) {
  rlang::set_names(
    vapply(causes, `[[`, 1, "p"), vapply(causes, `[[`, "", "members")
  )
}

# The user's terms as a `request` and its `responses`, and what that `lacks`.
# The
# `causes`' sets come first, for they are what is to be weighed.
own_request <- function(posterior, responses, causes) {
  terms <- posterior$terms %||% new_own_terms()
  distinct <- terms$sets[!duplicated(terms$sets)]
  sets <- sets_beside(distinct, causes)
  dif <- Filter(function(items) {
    length(items) < ncol(responses$scores)
  }, terms$dif)
  if (length(dif) > 0L) {
    responses$covariates <- new_table(
      covariate_values(posterior$source, names(dif))
    )
  }
  groups <- read_groups(NULL, dif, responses)
  crossed <- setdiff(names(distinct), names(sets))
  list(
    request = new_request(
      rlang::set_names(sets, make.unique(c(character(), names(sets)))),
      groups$contrasts, groups$dif
    ),
    responses = groups$responses,
    lacks = c(
      if (length(crossed) > 0L) {
        paste("the overlapping person effects of", in_words(crossed))
      },
      sprintf("DIF of all items by %s", setdiff(names(terms$dif), names(dif))),
      terms$others
    )
  )
}

trial_of_causes <- function(causes, sets, search) {
  if (length(causes) == 0L) {
    return(checked_trial(search))
  }
  first <- first_trial(search)
  plan <- with_sets(first$plan, c(
    sets_among(sets, search$labels), first$plan$sets
  ))
  for (cause in causes) plan <- cause_kind(cause$kind)$in_plan(plan, cause)
  needed_trial(plan, first, search)
}

# What explain_draws() has `found`, ready for conclude(). Without a model that
# is near enough, nothing is said of the scores.
with_nearest_model <- function(found, nearest, posterior) {
  source <- posterior$source
  found$items <- source$rows$items
  found$n_persons <- sum(answered_any(source$rows))
  weighed <- if (!is.null(posterior$terms) && !is.null(nearest)) {
    or_unknown(weigh_with_nearest(found, nearest), NULL)
  }
  if (is.null(weighed)) {
    found$method_note <- if (length(found$causes) > 0L) why_unweighed(posterior)
    return(found)
  }
  weighed$rough <- length(nearest$lacks) > 0L
  weighed$drawn$partly <- nearest$n_unheld > 0L
  weighed$method_note <- nearest_note(nearest)
  weighed
}

weigh_with_nearest <- function(found, nearest) {
  search <- nearest$search
  found[c("search", "trial")] <- nearest[c("search", "trial")]
  if (length(found$causes) > 0L) {
    found$causes <- with_ignored(
      found$causes, read_trial(nearest$trial, search)
    )
  }
  sets <- nearest$trial$plan$sets
  if (length(sets) > 0L) {
    found$subscales <- find_subscales(nearest$trial, search)
  }
  found
}

nearest_note <- function(nearest) {
  c(
    sentence(
      "Causes are read from the draws. As those cannot be refitted, what is",
      "said of the scores comes from", name_model(nearest$search$fit)
    ),
    if (length(nearest$lacks) > 0L) {
      sentence(
        "That model lacks", paste0(in_words(nearest$lacks), ","),
        "so its figures are rough"
      )
    },
    if (nearest$n_unheld > 0L) {
      sentence(
        "It has no room for", count_of(nearest$n_unheld, "overlapping cause"),
        "and so may still overstate the reliability"
      )
    }
  )
}

why_unweighed <- function(posterior) {
  sentence(
    "What the causes do to the scores is not known, so only a broken item",
    "counts as major:",
    if (is.null(draws_responses(posterior$source))) {
      "no model that can be refitted has repeated responses"
    } else if (is.null(posterior$terms)) {
      "it is not known what the model has beyond one trait; check the responses
       themselves for that"
    } else {
      "no model that can be refitted fits these responses"
    }
  )
}
