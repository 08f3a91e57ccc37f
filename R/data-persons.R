# Who the rows of a wide table are.

usual_id_pattern <- paste0(
  "^(p?id|(person|subject|subj|student|pupil|respondent|participant|examinee|",
  "patient|case|record)[ _.]?(id|no|nr|number)?|",
  "(response|study|user|redcap|submission)[ _.]?id)$"
)

# The position of the column of person labels among the `candidates`, or NULL.
guess_id_column <- function(table, candidates) {
  if (ncol(table) == 1L) {
    return(NULL)
  }
  names <- colnames(table)
  named <- candidates[matches_name(names[candidates], usual_id_pattern)]
  found <- named[vapply(table_columns(table, named), tells_rows_apart, NA)]
  # An export has its own ids beside those of the study.
  found <- utils::head(found, 1L)
  if (length(found) == 0L && !is.matrix(table)) {
    columns <- table_columns(table, candidates)
    found <- candidates[vapply(columns, looks_like_labels, NA)]
  }
  if (length(found) != 1L) {
    return(NULL)
  }
  inform_irt("Took column {.val {names[found]}} as the person labels.")
  found
}

# Whether a column that is named like the labels is not an item by that name.
tells_rows_apart <- function(column) {
  numbered <- length(column) > 3L &&
    identical(column_numbers(column), as.double(seq_along(column)))
  is_plain_column(column) &&
    (numbered || count_distinct(column) > most_usual_categories ||
      looks_like_labels(column) || is_long_numbers(column))
}

is_long_numbers <- function(column) {
  isTRUE(all(column_numbers(column) > highest_plausible_score))
}

declared_id_column <- function(table, id) {
  choices <- if (is.numeric(id)) seq_len(ncol(table)) else colnames(table)
  if (length(id) != 1L || !is.atomic(id) || !id %in% choices) {
    abort_argument("id", "the name or position of one column", id)
  }
  if (ncol(table) == 1L) {
    abort_irt("The table has no column besides the person labels.")
  }
  match(id, choices)
}

# Distinct text that cannot be scores: words, padded digits or long numbers.
looks_like_labels <- function(column) {
  if (!is_text(column)) {
    return(FALSE)
  }
  text <- as.character(without_user_missing(column))
  if (anyDuplicated(text, incomparables = c(NA, "")) > 0L) {
    return(FALSE)
  }
  text <- clean_text(text)
  mean(is.na(text)) < 0.5 && cannot_be_scores(text[!is.na(text)])
}

cannot_be_scores <- function(distinct_text) {
  values <- parse_digits(distinct_text)
  length(values) >= serial_length || anyNA(values) ||
    any(values > highest_plausible_score | grepl("^0[0-9]", distinct_text))
}

row_labels <- function(data) {
  names <- if (is.matrix(data)) rownames(data) else attr(data, "row.names")
  names %||% seq_len(nrow(data))
}

person_labels <- function(column) {
  labels <- plain_labels(column)
  repeated <- unique(labels[duplicated(labels)])
  repeated <- repeated[!is_blank(repeated)]
  if (length(repeated) > 0L) {
    warn_irt(c(
      "Several rows have the person label {.val {some_of(repeated)}}.",
      i = "Each row counts as a person of its own."
    ))
  }
  labels
}
