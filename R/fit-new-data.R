# Other persons' responses, read as those of a fit were.

# An irt_data with a column for each of the model's items, in their order and on
# their coding. Items that `data` lacks are missing. To test it for `drift`, it
# may have further items, and may contradict the model.
responses_under <- function(model, data, id = NULL, drift = FALSE,
                            arg = "newdata") {
  data <- as_rows(data, arg)
  responses <- if (inherits(data, "irt_data")) {
    check_read_already(id, NULL)
    uncoded(with_unanswered_items(data), model)
  } else {
    read_known_columns(model, data, id, drift)
  }
  check_some_item(
    colnames(responses$scores),
    union(model_columns(model), item_labels(model$items))
  )
  check_no_unknown_items(colnames(responses$scores), model, drift)
  responses <- coded_like(responses, model)
  if (drift) responses <- with_rare_scores_joined(responses, model)
  check_known_scores(responses, model)
  doubt_lowest_score(responses, model)
  if (!has_terms(model) && !drift) {
    warn_if_contradicted(responses$scores, model$items, "object")
  }
  with_design(responses, model)
}

# An irt_data as its table was, before the shift and the fit's own reversals.
uncoded <- function(responses, model) {
  check_same_words(responses$words, model$coding$words)
  responses <- keyed_like(responses, model)
  reversed <- intersect(names(responses$reversed), colnames(responses$scores))
  check_same_scoring(
    keep_items(responses, colnames(responses$scores) %in% reversed), model,
    "reversed", "reverse",
    "A few persons need not show the range: state it as {.arg max_score}, or
     pass the table as it is."
  )
  merged <- responses[["merged"]]
  for (item in intersect(names(merged), colnames(responses$scores))) {
    first <- match(responses$scores[, item], merged[[item]])
    responses$scores[, item] <- first - 1L
  }
  responses$scores <- mirrored_scores(
    responses$scores + isTRUE(responses$shifted), responses$reversed
  )
  responses
}

# Responses that have the key which a repair has mended get the new one. Those
# that came as right and wrong need none.
keyed_like <- function(responses, model) {
  coding <- model$coding
  mended <- Filter(function(item) {
    setequal(responses$key[[item]], coding$former_key[[item]])
  }, intersect(option_items(responses), names(coding[["former_key"]])))
  if (length(mended) > 0L) {
    responses <- with_key(responses, coding$key[mended])
    inform_irt("Scored {.val {some_of(mended)}} by the key of the repaired
                model.")
  }
  items <- colnames(responses$scores)
  marked <- !items %in% names(responses[["key"]]) & responses$max_score <= 1L &
    items %in% names(coding$key) & !isTRUE(responses$shifted)
  check_same_scoring(
    keep_items(responses, !marked), model, "key", "key",
    "If this form has its options in another order, give its marks, as in
     {.code irt_data(as.matrix(x))}."
  )
  responses
}

mirrored_scores <- function(scores, mirrors) {
  for (item in intersect(names(mirrors), colnames(scores))) {
    scores[, item] <- as.integer(mirrors[[item]]) - scores[, item]
  }
  scores
}

coded_like <- function(responses, model) {
  coding <- model$coding
  labels <- item_labels(model$items)
  given <- mirrored_scores(responses$scores, coding$reversed)
  if (coding$shifted) given <- given - 1L
  given <- mapped_scores(given, coding$merged)
  split <- setdiff(intersect(names(coding$splits), labels), colnames(given))
  columns <- ifelse(labels %in% split, model_columns(model, FALSE), labels)
  scores <- given[, match(columns, colnames(given)), drop = FALSE]
  colnames(scores) <- labels
  for (label in split[columns[match(split, labels)] %in% colnames(given)]) {
    scores[!in_split_group(responses, coding$splits[[label]]$when), label] <- NA
  }
  rlang::inject(new_irt_data(
    mapped_scores(scores, coding$counted_as), !!!row_fields(responses),
    shifted = coding$shifted, reversed = coding$reversed, key = coding$key,
    words = coding$words, splits = coding$splits, given = responses$scores
  ))
}

# By item, `maps` has what each score from 0 becomes. Others become -1, which no
# item knows.
mapped_scores <- function(scores, maps) {
  for (item in intersect(names(maps), colnames(scores))) {
    given <- scores[, item]
    mapped <- maps[[item]][match(given, seq_along(maps[[item]]) - 1L)]
    scores[, item] <- ifelse(is.na(mapped) & !is.na(given), -1L, mapped)
  }
  scores
}

in_split_group <- function(responses, when) {
  check_has_covariates(responses, names(when))
  Reduce(`&`, Map(function(name, level) {
    as_text(plain_labels(responses$covariates[[name]])) %in% level
  }, names(when), when), rep(TRUE, nrow(responses$scores)))
}

# Responses that count from 1 pass for those of persons who score high. One such
# person is nothing odd.
doubt_lowest_score <- function(responses, model) {
  coding <- model$coding
  given <- responses$given
  numbers <- !colnames(given) %in% names(c(coding$words, coding$key))
  from_one <- !coding$shifted && any(numbers) &&
    ncol(model$items$intercepts) > 2L && min(given, 2L, na.rm = TRUE) == 1L
  n <- if (from_one) sum(!is.na(given)) else 0L
  if (n >= 20L) {
    say <- if (n >= 100L) warn_irt else inform_irt
    say(c(
      "These responses hold no 0, and those of the fit counted from 0.",
      i = "If they count from 1, subtract 1: otherwise every score is too high."
    ), class = "irtcheck_coding_condition")
  }
}

# More than this share of an item's responses is no rare category, but another
# coding.
most_joined_share <- 0.03

# A rare score that other items have, but that nobody gave in the model's own
# sample, counts as the nearest. `counted_as` then has all such maps.
with_rare_scores_joined <- function(responses, model) {
  possible <- possible_scores(model$items)
  all <- seq_len(ncol(possible)) - 1L
  maps <- lapply(rlang::set_names(item_labels(model$items)), function(item) {
    known <- all[possible[item, ]]
    scores <- stats::na.omit(responses$scores[, item])
    share <- mean(scores %in% setdiff(all, known))
    if (isTRUE(share > 0 && share <= most_joined_share)) {
      known[max.col(-abs(outer(all, known, "-")), "first")]
    }
  })
  maps <- Filter(length, maps)
  if (length(maps) > 0L) {
    inform_irt("A few answers to {.val {some_of(names(maps))}} are in a category
                that nobody chose in the fit's sample. They count as the nearest
                one.")
  }
  responses$scores <- mapped_scores(responses$scores, maps)
  responses$counted_as <- replace(
    as.list(model$coding$counted_as), names(maps), maps
  )
  responses
}

# Errors speak of the values as they were `given`.
check_known_scores <- function(responses, model) {
  possible <- possible_scores(model$items)
  gapless <- rowSums(possible) == score_range(model$items)$highest + 1L
  plain <- gapless & responses$max_score < rowSums(possible) &
    min(responses$scores, 0L, na.rm = TRUE) == 0L
  for (item in which(!plain)) {
    allowed <- which(possible[item, ]) - 1L
    scores <- responses$scores[, item]
    row <- which(is.na(match(scores, c(allowed, NA))))[1L]
    if (!is.na(row)) {
      refuse_new_category(responses, whole_items(responses)[item], row, allowed)
    }
  }
}

refuse_new_category <- function(responses, item, row, allowed) {
  value <- responses$given[row, item]
  words <- responses$words[[item]]
  if (value < length(words)) value <- words[value + 1L]
  known <- own_coding(responses, item, allowed)
  if (is.numeric(known)) known <- sort(known)
  abort_irt(c(
    "Item {.val {item}} has the value {.val {value}} in row {row}, but the fit
     knows only {known}.",
    i = "New responses must be coded as the fit's table was, with {.code NA} for
         no response. An answer that nobody gave then has no parameters: give
         it the next value that has, or fit again."
  ), class = "irtcheck_score_error")
}
