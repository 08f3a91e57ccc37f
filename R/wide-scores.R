# From the columns of a wide table, however they are stored, to integer scores.

highest_plausible_score <- 50L

# From this many persons on, a column in which all differ is no item.
serial_length <- 10L

read_scores <- function(columns) {
  check_shared_levels(Filter(has_word_levels, columns))
  scores <- Map(function(column, name) {
    as_scores(column_values(column, name), name)
  }, columns, names(columns))
  announce_word_scores(columns)
  warn_scored_no_answer(columns)
  scores
}

abort_column <- function(name, value, problem, cure) {
  abort_irt(
    c(paste0("Column {.val {name}} holds {.val {value}}, ", problem), i = cure),
    class = "irtcheck_score_error"
  )
}

column_values <- function(column, name) {
  column <- without_user_missing(column)
  if (is.ordered(column)) {
    return(ordered_values(column, name))
  }
  if (is.factor(column) || is.character(column)) {
    return(text_values(as.character(column), name))
  }
  if (!is_plain_numbers(column)) {
    abort_irt(c(
      "Column {.val {name}} is {.cls {class(column)}}, not scores.",
      i = "Remove it, or pass it alone if it is the table of responses."
    ))
  }
  as.vector(unclass(column))
}

is_plain_numbers <- function(column) {
  (is.numeric(column) || is.logical(column)) && NCOL(column) == 1L &&
    !inherits(column, "integer64")
}

# SPSS's user-defined missing values, read from the attributes so that haven
# need not be loaded.
without_user_missing <- function(column) {
  if (!inherits(column, "haven_labelled")) {
    return(column)
  }
  values <- as.vector(unclass(column))
  range <- attr(column, "na_range") %||% c(NA, NA)
  in_range <- which(values >= range[1L] & values <= range[2L])
  values[c(which(values %in% attr(column, "na_values")), in_range)] <- NA
  values
}

trim_spaces <- function(text) {
  valid <- validEnc(text)
  replace(text, valid, trimws(text[valid], whitespace = "[\\h\\v]"))
}

# Text in a wrong encoding shows its bytes, to be refused by name.
clean_text <- function(text) {
  invalid <- !validEnc(text)
  text[invalid] <- iconv(text[invalid], to = "ASCII", sub = "byte")
  text <- trim_spaces(text)
  replace(text, text %in% c("", "NA", "NaN"), NA)
}

# NA for what is no number.
parse_digits <- function(text) {
  values <- as.numeric(c("FALSE" = 0, "TRUE" = 1)[text])
  digits <- grepl("^[-+]?[0-9]+([.,][0-9]*)?$", text)
  values[digits] <- as.numeric(sub(",", ".", text[digits], fixed = TRUE))
  values
}

text_values <- function(text, name) {
  distinct <- unique(text)
  cleaned <- clean_text(distinct)
  values <- parse_digits(cleaned)
  words <- cleaned[is.na(values) & !is.na(cleaned)]
  if (length(words) > 0L) {
    cure <- cure_words(words, text)
    abort_column(name, words[1L], "which is not a number.", cure)
  }
  values[match(text, distinct)]
}

cure_words <- function(words, text) {
  if (grepl("[0-9][;,\t]+[0-9]*[;,\t]", words[1L])) {
    return("Read the file again with its own separator, as in {.fn read.csv2}.")
  }
  if (length(words) > max(serial_length, length(text) / 2)) {
    return("Person labels are recognised only in one column, with none twice.
            Remove the column, or name it as {.arg id} if the function has
            that.")
  }
  "Set codes for no response to {.code NA}, and remove rows and columns that
   hold no responses. Give categories as numbers, as haven's labelled values,
   or as an ordered factor with its levels from low to high."
}

as_scores <- function(values, name) {
  if (min(values, 0, na.rm = TRUE) < 0) {
    abort_column(
      name, min(values, na.rm = TRUE), "and a score cannot be negative.",
      "Set codes for no response to {.code NA}, and count scores from 0."
    )
  }
  if (max(values, 0, na.rm = TRUE) > .Machine$integer.max) {
    abort_implausible(name, max(values, na.rm = TRUE))
  }
  scores <- as.integer(values)
  if (is.double(values) && any(scores != values, na.rm = TRUE)) {
    abort_column(
      name, values[which(scores != values)[1L]], "which is not a whole number.",
      "Scores are whole numbers; set imputed values back to {.code NA}."
    )
  }
  scores
}
