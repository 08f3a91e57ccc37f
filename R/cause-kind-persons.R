# A group of persons who answer at random. R/cause-mixture.R has the model.

kind_persons <- function() {
  new_kind(
    "Careless persons",
    harm = 3, checks = "person fit", figure = "persons",
    test = explain_persons, deal_with = leave_out_careless,
    conclude = careless_cause,
    symptom = function(cause, at, sums, ...) observed_z(sums$persons),
    needs = "persons", is_major = function(size) size >= 0.05,
    words = persons_words, rival = function(x) "some persons answer at random",
    remedy = persons_step, remedy_rank = 9
  )
}

# The items were fitted with these persons in, which hides most of the evidence,
# so it counts threefold. The claim is tested again when all else is settled.
explain_persons <- function(fit, scale, search) {
  if (isTRUE(scale$careless) || length(scale$items) < fewest_to_judge) {
    return(NULL)
  }
  mixture <- careless_mixture(fit, search$responses)
  found <- is_flagged(mixture$p, search$levels[["persons"]])
  if (found && seems_random(fit, search$responses)) {
    list(new_explanation("persons", 3 * mixture$statistic, p = mixture$p))
  }
}

leave_out_careless <- function(best, scale, search) {
  fit_of <- function(kept) fit_part(search, scale$items, scale$model, kept)
  scale$kept <- without_careless(fit_of, search$responses, TRUE, 3L)$kept
  list(replace(scale, "careless", TRUE))
}

# Judged on the core, where no other fault can pass for it.
careless_cause <- function(groups, search) {
  core <- groups[[1L]]
  if (!any(vapply(groups, function(group) isTRUE(group$careless), NA))) {
    return(NULL)
  }
  few <- length(core$items) < fewest_to_judge
  items <- if (few) core$members else core$items
  fit_of <- function(kept) fit_part(search, items, core$model, kept)
  found <- or_unknown(
    without_careless(fit_of, search$responses, core$kept, 2L)$mixture, NULL
  )
  if (isTRUE(found$p <= search$levels[["persons"]])) {
    suspects <- likeliest_careless(found)
    list(new_cause(
      "persons", character(), found$share, found$p,
      suspects = suspects, innocent = mean(1 - found$probability[suspects])
    ))
  }
}

persons_words <- function(cause, about) {
  list(
    text = sprintf(
      "About %s%% of the persons (%s of %s) answer as if at random.",
      signif(100 * cause$size, 2L), big_number(length(cause$suspects)),
      big_number(about$n_persons)
    ),
    remedy = c(
      "Set them aside, if some may not have taken part in earnest.",
      if (cause$innocent >= 0.1) {
        sprintf(
          paste(
            "These items tell only roughly who they are: about %.0f%% of those",
            "set aside would be attentive."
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
