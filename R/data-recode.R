# Changes to the responses that the user asks for: missing codes and reversal.

check_missing_codes <- function(codes) {
  if (!is.null(codes) && !is.numeric(codes) && !is.character(codes)) {
    abort_argument("missing_codes", "numbers or text", codes)
  }
  unique(codes[!is.na(codes)])
}

# One spelling for each value, so that 9, "9" and " 9.0" agree.
value_text <- function(column) {
  column <- without_user_missing(column)
  distinct <- unique(column)
  text <- column_text(distinct)
  numbers <- parse_digits(text)
  text[!is.na(numbers)] <- as_text(numbers[!is.na(numbers)])
  text[match(column, distinct)]
}

# Which of the `codes` each value is, or NA. A code may be the label of one of
# haven's values.
match_code <- function(column, codes) {
  labels <- attr(column, "labels", exact = TRUE)
  codes <- value_text(codes)
  labelled <- match(codes, clean_text(names(labels) %||% character()))
  codes[!is.na(labelled)] <- value_text(labels[labelled[!is.na(labelled)]])
  match(value_text(column), codes, incomparables = NA)
}

# The `table` with NA for the `codes`, and by code the `counts` of those.
without_codes <- function(table, codes) {
  if (length(codes) == 0L || ncol(table) == 0L) {
    return(list(table = table))
  }
  counts <- rlang::set_names(integer(length(codes)), as_text(codes))
  columns <- table_columns(table)
  for (item in which(vapply(columns, is.atomic, NA))) {
    found <- match_code(columns[[item]], codes)
    counts <- counts + tabulate(found, length(codes))
    columns[[item]] <- blank_out(columns[[item]], !is.na(found), codes)
  }
  list(table = new_table(columns), counts = counts)
}

# A level that is a code goes too, or the levels after it would score too high.
blank_out <- function(column, coded, codes) {
  if (is.factor(column)) {
    levels <- levels(column)
    return(factor(column, levels[is.na(match_code(levels, codes))]))
  }
  values <- replace(unclass(column), coded, NA)
  oldClass(values) <- oldClass(column)
  values
}

check_reversible <- function(reverse, items, key) {
  other <- setdiff(reverse, setdiff(items, names(key)))
  if (length(other) > 0L) {
    abort_irt(
      "{.arg reverse} takes only items that are not scored by {.arg key}, and
       so not {.val {some_of(other)}}.",
      class = "irtcheck_argument_error"
    )
  }
}

# Mirrors the `items` between `bottom` and the top of their scale, which they
# need not reach themselves.
reverse_items <- function(responses, items, bottom, declared) {
  items <- intersect(items, colnames(responses$scores))
  if (length(items) == 0L) {
    return(responses)
  }
  tops <- vapply(items, scale_top, 1L, responses, declared)
  if (is.null(declared)) note_assumed_tops(responses, tops)
  responses$reversed <- bottom + tops
  mirrors <- rep(responses$reversed, each = nrow(responses$scores))
  responses$scores[, items] <- mirrors - responses$scores[, items]
  responses$max_score <- highest_scores(responses$scores)
  responses
}

scale_top <- function(item, responses, declared) {
  words <- responses$words[[item]]
  if (!is.null(words)) {
    return(length(words) - 1L)
  }
  as.integer(declared[[item]] %||% max(responses$max_score))
}

note_assumed_tops <- function(responses, tops) {
  tops <- tops[!names(tops) %in% names(responses$words)]
  short <- names(which(responses$max_score[names(tops)] < tops))
  if (length(short) > 0L) {
    inform_irt(c(
      "Reversed {.val {some_of(short)}} on a scale up to {tops[[1L]]}, which
       only other items reach.",
      i = "If the items' scales differ, give each its {.arg max_score}."
    ))
  }
}
