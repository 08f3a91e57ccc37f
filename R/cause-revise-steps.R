# The steps of a revision.
#
# Its state has the `responses`, each item's `scale` by name, the `model`, who
# is `kept`, the `changes` so far, whether to `combine`, the items to `keep`,
# and by sum the number of its `parts`.

# Returns the `scales`, the `changes` and who is `kept`.
apply_remedies <- function(fit, source, remedies, wishes) {
  items <- colnames(fit$responses$scores)
  state <- list(
    fit = fit, source = source, responses = fit$responses, model = fit$model,
    combine = wishes$combine, keep = wishes$keep,
    parts = fit$responses[["history"]]$parts,
    scale = rlang::set_names(rep("main", length(items)), items),
    kept = rep(TRUE, nrow(fit$responses$scores)),
    changes = tibble::tibble(
      cause = integer(), kind = character(), action = character(),
      items = character(), change = character()
    )
  )
  kinds <- vapply(remedies, `[[`, "", "kind")
  turn <- of_kinds(kinds, function(kind) kind$remedy_rank, 1)
  state <- Reduce(merge_step, wishes$merge, state)
  state <- Reduce(apply_remedy, remedies[order(turn)], state)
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
  kind <- cause_kind(remedy$kind)
  step <- if (state$combine && kind$adds_up) sum_step else kind$remedy
  step(state, remedy)
}

note_change <- function(state, remedy, action, items, change) {
  state$changes <- rbind(state$changes, tibble::tibble(
    cause = as.integer(remedy$cause), kind = remedy$kind, action = action,
    items = if (length(items) > 0L) toString(items) else NA_character_,
    change = change
  ))
  state
}

# Free slopes have free steps too.
model_step <- function(state, remedy, model) {
  if (!has_free_slopes(state$model)) state$model <- model
  note_change(state, remedy, "model", NULL, sprintf(
    "Changed the model to \"%s\".", state$model
  ))
}

drop_step <- function(state, remedy, items = remedy$members) {
  if (all(items %in% state$keep)) {
    return(keep_step(state, remedy))
  }
  state <- replace_items(state, items, NULL)
  state$responses$left_out[items] <- "dropped in a revision"
  note_change(
    state, remedy, "drop", items, sentence("Dropped", in_words(items))
  )
}

keep_step <- function(state, remedy) {
  note_change(state, remedy, "none", remedy$members, sprintf(
    "Kept %s, as asked.", in_words(remedy$members)
  ))
}

sum_step <- function(state, remedy) {
  parts <- state$responses$scores[, remedy$members, drop = FALSE]
  name <- paste(remedy$members, collapse = "+")
  sums <- matrix(as.integer(rowSums(parts)), dimnames = list(NULL, name))
  partial <- sum(is.na(sums) & rowSums(!is.na(parts)) > 0L)
  state$scale[remedy$members] <- state$scale[[remedy$members[1L]]]
  state$parts[name] <- count_originals(state, remedy$members)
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
    wholes <- unique(whole_items(responses)[state$scale == name])
    own <- function(field) field[names(field) %in% c(items, wholes)]
    rlang::inject(new_irt_data(
      responses$scores[, items, drop = FALSE], !!!row_fields(responses),
      shifted = responses$shifted, words = own(responses$words),
      reversed = own(responses$reversed), key = own(responses$key),
      left_out = responses$left_out, model = state$model,
      splits = responses[["splits"]], merged = own(responses[["merged"]]),
      chosen = own(responses[["chosen"]]),
      former_key = own(responses[["former_key"]]),
      missing_codes = responses[["missing_codes"]],
      history = revision_history(state, wholes)
    ))
  })
}

count_originals <- function(state, items) {
  sum(state$parts[items], !items %in% names(state$parts), na.rm = TRUE)
}

# For the scale of these whole `items`, after any earlier revisions.
revision_history <- function(state, items) {
  given <- state$fit$responses
  earlier <- given[["history"]]
  changes <- state$changes$change[state$changes$action != "none"]
  if (length(changes) == 0L) {
    return(earlier)
  }
  list(
    before = earlier$before %||%
      c(items = count_items(given), persons = nrow(given$scores)),
    after = c(items = count_originals(state, items), persons = sum(state$kept)),
    changes = c(earlier$changes, sub("; see [$]set_aside", "", changes)),
    parts = state$parts
  )
}

# ------------------------------------------------------------------------------
# Joining categories.

# For each entry of `merge`, its `items` and their `codes`.
read_merges <- function(merge, responses) {
  if (!is.null(merge) && !is.list(merge)) merge <- list(merge)
  unname(Map(function(codes, item) {
    if (!is.atomic(codes) || length(codes) < 2L) {
      abort_argument("merge", "a list of two or more categories each", codes)
    }
    items <- colnames(responses$scores)
    if (nzchar(item)) items <- named_items(item, responses, "merge")
    list(items = items, codes = as_text(codes))
  }, merge, rlang::names2(merge)))
}

merge_step <- function(state, merge) {
  for (item in merge$items) {
    state$responses <- with_merged(state$responses, item, merge$codes)
  }
  all <- length(merge$items) > 1L
  note_change(
    state, list(cause = NA, kind = NA_character_), "merge",
    if (!all) merge$items, sentence(
      "Joined the categories", in_words(merge$codes), "of",
      if (all) "all items" else merge$items
    )
  )
}

with_merged <- function(responses, item, codes) {
  map <- responses[["merged"]][[item]] %||% (0:mirror_points(responses, item))
  unmerged <- replace(responses, "merged", list(NULL))
  known <- own_coding(unmerged, item, seq_along(map) - 1L)
  joined <- sort(unique(map[match(codes, known)]), na.last = TRUE)
  if (anyNA(joined) || any(diff(joined) > 1L) || length(joined) > max(map)) {
    abort_irt(
      "{.arg merge} must join neighbouring categories, and leave two. It has
       {.val {codes}}, and {.val {item}} has {.val {known}}.",
      class = "irtcheck_argument_error"
    )
  }
  lower <- function(x) x - pmin(pmax(x - joined[1L], 0L), length(joined) - 1L)
  responses$merged <- replace(as.list(responses$merged), item, list(lower(map)))
  responses$scores[, item] <- lower(responses$scores[, item])
  responses$max_score <- highest_scores(responses$scores)
  responses
}
