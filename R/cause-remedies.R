# The steps of a revision.
#
# Its state has the `responses`, each item's `scale` by name, the `model`, who
# is `kept`, and the `changes` so far.

# Items must point the right way before anything is judged from them, and belong
# to their scale before they are dropped or split.
remedy_order <- c(
  "reversed", "slopes", "steps", "dimension", "weak", "steep", "shape",
  "dependent", "persons", "dif"
)

# Returns the `scales`, the `changes` and who is `kept`.
apply_remedies <- function(fit, remedies, combine) {
  items <- colnames(fit$responses$scores)
  state <- list(
    fit = fit, responses = fit$responses, model = fit$model, combine = combine,
    scale = rlang::set_names(rep("main", length(items)), items),
    kept = rep(TRUE, nrow(fit$responses$scores)),
    changes = tibble::tibble(
      cause = integer(), kind = character(), action = character(),
      items = character(), change = character()
    )
  )
  kinds <- vapply(remedies, `[[`, "", "kind")
  state <- Reduce(
    apply_remedy, remedies[order(match(kinds, remedy_order))], state
  )
  list(
    scales = revised_scales(state), changes = state$changes, kept = state$kept
  )
}

apply_remedy <- function(state, remedy) {
  gone <- setdiff(remedy$members, names(state$scale))
  if (length(gone) > 0L) {
    return(note_change(state, remedy, "none", gone, sentence(
      "Nothing more was needed, as", in_words(gone), "had gone already"
    )))
  }
  switch(remedy$kind,
    reversed = reverse_step(state, remedy),
    slopes = model_step(state, remedy, sloped_model(state$responses)),
    steps = model_step(state, remedy, "rasch"),
    dimension = if (state$combine) {
      sum_step(state, remedy)
    } else {
      split_step(state, remedy)
    },
    dependent = if (state$combine) {
      sum_step(state, remedy)
    } else {
      pair_step(state, remedy)
    },
    steep = steep_step(state, remedy),
    persons = persons_step(state, remedy),
    dif = dif_step_by_group(state, remedy),
    drop_step(state, remedy, remedy$members)
  )
}

note_change <- function(state, remedy, action, items, change) {
  state$changes <- rbind(state$changes, tibble::tibble(
    cause = as.integer(remedy$cause), kind = remedy$kind, action = action,
    items = if (length(items) > 0L) toString(items) else NA_character_,
    change = change
  ))
  state
}

reverse_step <- function(state, remedy) {
  item <- remedy$members
  top <- mirror_points(state$responses, item[1L])
  ends <- own_coding(state$responses, item[1L], c(0L, top))
  state$responses <- mirror_items(state$responses, item)
  note_change(state, remedy, "reverse", item, sprintf(
    "Reversed %s, so that %s and %s change places.", in_words(item), ends[1L],
    ends[2L]
  ))
}

# Free slopes have free steps too.
model_step <- function(state, remedy, model) {
  if (!has_free_slopes(state)) state$model <- model
  note_change(state, remedy, "model", NULL, sprintf(
    "Changed the model to \"%s\".", state$model
  ))
}

split_step <- function(state, remedy) {
  name <- paste0("dimension_", length(unique(state$scale)) + 1L)
  state$scale[remedy$members] <- name
  note_change(state, remedy, "separate", remedy$members, sprintf(
    "Made %s the scale \"%s\".", in_words(remedy$members), name
  ))
}

pair_step <- function(state, remedy) {
  fellows <- names(which(state$scale == state$scale[[remedy$members[1L]]]))
  worse <- remedy$aside %||% worse_item(
    remedy$members, fellows, state$responses
  )
  drop_step(state, remedy, worse)
}

steep_step <- function(state, remedy) {
  if (!has_free_slopes(state)) {
    return(drop_step(state, remedy, remedy$members))
  }
  note_change(state, remedy, "none", remedy$members, sentence(
    "Kept", remedy$members, "as the model allows for its steep slope"
  ))
}

drop_step <- function(state, remedy, items) {
  state <- replace_items(state, items, NULL)
  state$responses$left_out[items] <- "dropped in a revision"
  note_change(
    state, remedy, "drop", items, sentence("Dropped", in_words(items))
  )
}

sum_step <- function(state, remedy) {
  parts <- state$responses$scores[, remedy$members, drop = FALSE]
  name <- paste(remedy$members, collapse = "+")
  sums <- matrix(as.integer(rowSums(parts)), dimnames = list(NULL, name))
  partial <- sum(is.na(sums) & rowSums(!is.na(parts)) > 0L)
  state$scale[remedy$members] <- state$scale[[remedy$members[1L]]]
  state <- replace_items(state, remedy$members, sums)
  # A sum has more categories than its parts.
  state$model <- switch(state$model,
    "rsm" = ,
    "1pl" = "rasch",
    "2pl" = ,
    "3pl" = "gpcm",
    state$model
  )
  note_change(state, remedy, "add up", remedy$members, sentence(
    "Added up", in_words(remedy$members),
    if (partial > 0L) {
      sprintf(
        "(missing for %s who answered only some)", count_of(partial, "person")
      )
    }
  ))
}

dif_step_by_group <- function(state, remedy) {
  value <- dif_covariate(state, remedy$covariate)
  if (is_numeric_covariate(value)) {
    return(drop_step(state, remedy, remedy$members))
  }
  item <- remedy$members
  scores <- state$responses$scores[, item]
  design <- factor_design(value)
  split <- vapply(seq_along(design$levels), function(level) {
    replace(scores, !design$group %in% level, NA)
  }, scores)
  colnames(split) <- paste(item, design$levels, sep = "_")
  lost <- sum(!is.na(scores) & is.na(design$group))
  answered <- colSums(!is.na(split)) > 0L
  split <- split[, answered, drop = FALSE]
  state <- replace_items(
    state, item, split,
    lapply(design$levels[answered], rlang::set_names, remedy$covariate)
  )
  note_change(state, remedy, "split", item, sentence(
    "Split", item, "by", remedy$covariate, "into", in_words(colnames(split)),
    if (lost > 0L) {
      sprintf("(missing for %s in no such group)", count_of(lost, "person"))
    }
  ))
}

dif_covariate <- function(state, name) {
  drawn <- state$fit[["draws_data"]]
  value <- state$responses$covariates[[name %||% ""]]
  if (is.null(value) && isTRUE(name %in% names(drawn$data))) {
    value <- covariate_values(drawn, name)[[1L]]
  }
  with_codes_as_groups(value, name) %||% abort_irt(c(
    "The remedy for DIF needs the covariate {.field {name}}, which {.arg x} does
     not hold.",
    i = "Give it as {.arg by}, as you did to find the causes."
  ), class = "irtcheck_argument_error")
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
  refit <- function(kept) {
    responses <- narrow_responses(state$responses, main, kept)
    fit_revised(replace(responses, "model", state$model), state$fit)
  }
  likeliest_careless(
    quietly(without_careless(refit, state$responses, TRUE, 5L))$mixture
  )
}

# Puts the columns of `scores`, if any, in the place of the first of the
# `items`. For the parts of a split item, `when` says who answers each.
replace_items <- function(state, items, scores, when = list(NULL)) {
  old <- colnames(state$responses$scores)
  first <- match(items[1L], old)
  new <- make.unique(c(old, colnames(scores)))[-seq_along(old)]
  labels <- setdiff(append(old, new, first), items)
  all <- `colnames<-`(cbind(state$responses$scores, scores), c(old, new))
  state$responses$scores <- all[, labels, drop = FALSE]
  state$responses$max_score <- highest_scores(state$responses$scores)
  earlier <- lapply(items, function(item) state$responses[["splits"]][[item]])
  inherited <- unlist(lapply(earlier, `[[`, "when"))
  origin <- if (length(items) == 1L) earlier[[1L]]$item %||% items
  for (k in seq_along(new)[lengths(when) + length(inherited) > 0L]) {
    state$responses$splits[[new[k]]] <- list(
      item = origin %||% new[k], when = c(inherited, when[[k]])
    )
  }
  state$scale[new] <- state$scale[[items[1L]]]
  state$scale <- state$scale[labels]
  state
}

revised_scales <- function(state) {
  responses <- keep_persons(state$responses, state$kept)
  names <- unique(c("main", sort(state$scale)))
  lapply(rlang::set_names(names), function(name) {
    items <- names(which(state$scale == name))
    if (length(items) < 2L) {
      warn_irt("The remedies leave the scale {.val {name}} with
                {length(items)} item{?s}, which is too few to fit.")
    }
    own <- function(field) field[names(field) %in% items]
    new_irt_data(
      responses$scores[, items, drop = FALSE], responses$persons,
      responses$covariates,
      shifted = responses$shifted, words = own(responses$words),
      reversed = own(responses$reversed), key = own(responses$key),
      left_out = responses$left_out, model = state$model,
      splits = responses[["splits"]]
    )
  })
}

fit_revised <- function(scale, before) {
  model <- scale[["model"]]
  estimator <- if (model %in% rasch_models) fit_estimator(before)
  fit_responses(scale, model, FALSE, estimator, is_routed(before))
}
