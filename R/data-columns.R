# The values in a column, and the errors that name one.

highest_plausible_score <- 50L

# From this many persons on, a column in which all differ is no item.
serial_length <- 10L

# The condition keeps its parts, so that a long table can name its own row.
abort_column <- function(name, value, problem, cure, row = NULL) {
  where <- if (!is.null(row)) " in row {row}"
  abort_irt(
    c(
      paste0("Column {.val {name}} holds {.val {value}}", where, ", ", problem),
      i = cure
    ),
    class = "irtcheck_score_error",
    cell = list(
      name = name, value = value, problem = problem, cure = cure, row = row
    )
  )
}

# Refuses the first value that is `bad`. `values` is a column, or a matrix of
# them, with these `names`.
abort_cell <- function(values, names, bad, problem, cure) {
  index <- which(bad)[1L] - 1
  abort_column(
    names[index %/% NROW(values) + 1], values[[index + 1]], problem, cure,
    row = as.integer(index %% NROW(values) + 1)
  )
}

abort_implausible <- function(values, names, bad,
                              problem = "which is no score.") {
  abort_cell(
    values, names, bad, problem,
    "If it means no response, set it to {.code NA} or list it in
     {.code irt_data(missing_codes = )}. If it is a score, declare the range
     with {.code irt_data(max_score = )}. Remove a column that is no item, such
     as the row names that {.fn write.csv} adds, or choose the items with
     {.code irt_data(items = )}."
  )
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

is_text <- function(column) {
  is.character(column) || (is.factor(column) && !is.ordered(column))
}

is_plain_column <- function(column) {
  is.atomic(column) && NCOL(column) == 1L
}

is_plain_numbers <- function(column) {
  (is.numeric(column) || is.logical(column)) && NCOL(column) == 1L &&
    !inherits(column, "integer64")
}

# Works on the distinct values, which are few.
column_text <- function(column) {
  column <- without_user_missing(column)
  distinct <- unique(column)
  clean_text(as_text(distinct))[match(column, distinct)]
}

text_in_lower_case <- function(column) {
  distinct <- unique(column)
  tolower(column_text(distinct))[match(column, distinct)]
}

is_blank <- function(column) {
  if (is_text(column)) column <- column_text(column)
  is.na(without_user_missing(column))
}

is_word <- function(text) {
  !is.na(text) & is.na(parse_digits(text))
}

# The numbers in a column of any kind, with NA for all else.
column_numbers <- function(column) {
  column <- without_user_missing(column)
  if (is.character(column) || is.factor(column)) {
    distinct <- unique(column)
    return(parse_digits(column_text(distinct))[match(column, distinct)])
  }
  if (is_plain_numbers(column)) as.double(column) else rep(NA, NROW(column))
}

has_decimal_comma <- function(text) {
  grepl("^[-+]?[0-9]+,[0-9]+$", text)
}

cure_decimal_commas <- "Read a file with decimal commas with {.fn read.csv2},
                        or with {.code dec = \",\"}."

text_values <- function(text, name) {
  distinct <- unique(text)
  cleaned <- clean_text(distinct)
  values <- parse_digits(cleaned)
  position <- match(text, distinct)
  words <- is.na(values) & !is.na(cleaned)
  if (any(words)) {
    abort_cell(
      cleaned[position], name, words[position], "which is not a number.",
      cure_words(cleaned[words], text)
    )
  }
  fractions <- has_decimal_comma(cleaned) & values != trunc(values)
  if (any(fractions)) {
    abort_cell(
      cleaned[position], name, fractions[position],
      "a fraction with a decimal comma.",
      paste(cure_decimal_commas, "Scores are whole numbers: remove a column of
            other values, and double the scores of a scale with half points.")
    )
  }
  values[position]
}

cure_words <- function(words, text) {
  if (grepl("[0-9][;,\t]+[0-9]*[;,\t]", words[1L])) {
    return("Read the file again with its own separator, as in {.fn read.csv2}.")
  }
  if (length(words) > max(serial_length, length(text) / 2)) {
    return("Person labels are recognised only in one column, with none twice.
            Remove the column, or choose the columns with {.arg person_var} and
            {.arg items} of {.fn irt_data}.")
  }
  "{.fn irt_data} takes {.arg missing_codes} for no response, a {.arg key} for
   raw answers, and {.arg items} to choose the columns. Give categories as
   numbers, as haven's labelled values, or as an ordered factor with its levels
   from low to high."
}
