# Items that were calibrated elsewhere, for scoring new respondents.

# The model for person_fit()'s `items`. `family` is NULL if the user gave none.
known_model <- function(items, family, responses) {
  columns <- colnames(responses$scores)
  if (!inherits(items, "irt_fit")) {
    read <- read_item_table(items, columns, "items")
    return(table_model(read, family, responses))
  }
  model <- check_same_model(family, items, "items")$irt_model
  labels <- item_labels(model$items)
  positions <- matrix(seq_along(labels), dimnames = list(labels, NULL))
  rows <- in_item_order(positions, columns, "items")[, 1L]
  model <- subset_model(model, rows)
  check_possible_scores(responses, model$items)
  if (!has_terms(model)) {
    warn_if_contradicted(responses$scores, model$items, "items")
  }
  model
}

# A table of responses with just this many columns holds nothing but items.
count_known_items <- function(items, arg) {
  if (inherits(items, "irt_fit")) {
    length(current_fit(items)$irt_model$items$slopes)
  } else if (!is.null(items)) {
    nrow(as_parameter_matrix(unlist_item_table(items, arg), arg))
  }
}

table_model <- function(read, model, responses) {
  graded <- if (is.null(model)) read$family %in% "graded" else model == "grm"
  check_table_family(read, any(graded), "items", c(
    adjacent = "Set {.arg model} to {.val rasch} or {.val gpcm}.",
    graded = "Set {.arg model} to {.val grm}."
  ))
  items <- items_from_table(read$table, any(graded), "items")
  check_known_items(responses, items, read, "items")
  if (is.null(model)) {
    model <- implied_model(items, read$family)
    if (is.null(read$family) && model == "rasch") {
      items <- likelier_family(responses$scores, items, read)
      if (any(items$graded)) model <- "grm"
    }
  }
  check_items_suit(items, model)
  warn_other_family(responses$scores, items, "items", "{.arg model}")
  new_model(model, items, read$population %||% new_population(), given = TRUE)
}

# For the `items` that were `read` from a table, which says nothing of how the
# responses to them were coded.
check_known_items <- function(responses, items, read, arg) {
  check_possible_scores(responses, items)
  note_no_zero(responses, items)
  warn_mirrored(items, arg)
  if (isTRUE(read$partial)) note_partial_table(responses$scores, items, arg)
  warn_if_contradicted(responses$scores, items, arg)
}

# Responses that count from 1 pass for those of abler persons. A lowest score of
# 1 makes that likely, and a higher one leaves it possible.
note_no_zero <- function(responses, items) {
  scores <- responses$scores
  numbers <- !colnames(scores) %in% names(c(responses$words, responses$key))
  lowest <- min(scores, Inf, na.rm = TRUE)
  range <- score_range(items)
  if (lowest <= max(range$lowest) || !any(numbers) ||
    all(t(scores) == range$highest, na.rm = TRUE)) {
    return()
  }
  say <- if (lowest == 1L) warn_irt else inform_irt
  say(c(
    "These responses hold no 0, but known items take every score as counting
     from 0.",
    i = "If they count from 1, pass {.code data - 1}: otherwise every ability is
         too high."
  ), class = "irtcheck_coding_condition")
}

warn_mirrored <- function(items, arg) {
  if (sum(sign(items$slopes)) < 0) {
    warn_irt(c(
      "Most slopes in {.arg {arg}} are negative, so high scores give a low
       ability.",
      i = "ltm does that if the first item is reversed. To turn the scale round,
           change the sign of every slope and threshold."
    ))
  }
}

# The responses to the items of a model that was fitted to other respondents.
responses_for_fit <- function(responses, model) {
  coding <- model$coding
  scores <- responses$scores
  if (coding$shifted && min(scores, Inf, na.rm = TRUE) > 0L) {
    abort_irt(c(
      "The fit shifted its scores to start at 0, and these responses, which hold
       no 0, may count from 1 too. Known items never shift them.",
      i = "Subtract 1 from every score in both tables, and fit again."
    ), class = "irtcheck_score_error")
  }
  if (isTRUE(responses$shifted) && !coding$shifted) {
    warn_irt(c(
      "{.fn irt_data} shifted these responses, as their lowest score is 1, but
       those of the fit counted from 0.",
      i = "If these do too, pass the table itself."
    ), class = "irtcheck_coding_condition")
  }
  left_out <- colnames(scores) %in% coding$left_out
  check_same_words(responses$words, coding$words)
  hint <- "If they are scored alike already, give {.code items = coef(fit)}."
  check_same_scoring(responses, model, "reversed", "reverse", hint)
  check_same_scoring(responses, model, "key", "key", hint)
  if (any(left_out) && !all(left_out)) {
    inform_irt("Left out {.val {some_of(colnames(scores)[left_out])}}, as the
                fit did.")
    responses <- keep_items(responses, !left_out)
  }
  labels <- item_labels(model$items)
  if (is_short_form(colnames(responses$scores), labels)) {
    responses <- keep_items(
      responses, match(labels, colnames(responses$scores))
    )
    colnames(responses$scores) <- labels
    responses$max_score <- highest_scores(responses$scores)
  }
  responses
}

implied_model <- function(items, family) {
  if (total_suffices(items) && items$slopes[1L] == 1) {
    return("rasch")
  }
  if (ncol(items$intercepts) == 2L) {
    return("3pl")
  }
  if (is.null(family)) {
    abort_irt(c(
      "Slopes and thresholds do not say which model {.arg items} belong to.",
      i = "Set {.arg model} to {.val gpcm} or {.val grm}."
    ))
  }
  if (family == "graded") "grm" else "gpcm"
}

check_items_suit <- function(items, model) {
  if (model == "rasch" && !total_suffices(items)) {
    abort_irt(c(
      "Unlike {.arg items}, Rasch items have one common slope and no
       asymptote.",
      i = "Set {.arg model} to the model that they belong to."
    ))
  }
  if (model %in% binary_models && ncol(items$intercepts) > 2L) {
    abort_irt(c(
      "The {toupper(model)} is for binary items, but {.arg items} has several
       thresholds.",
      i = "Set {.arg model} to {.val gpcm} or {.val grm}."
    ))
  }
}
