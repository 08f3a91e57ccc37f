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

# ------------------------------------------------------------------------------
# Scores that come as words: ordered factors, and the labels of SPSS and Stata.

has_word_levels <- function(column) {
  if (!is.ordered(column)) {
    return(FALSE)
  }
  levels <- clean_text(levels(column))
  anyNA(parse_digits(levels[!is.na(levels)]))
}

score_levels <- function(column) {
  levels(column)[!is.na(clean_text(levels(column)))]
}

ordered_values <- function(column, name) {
  if (has_word_levels(column)) {
    return(match(levels(column), score_levels(column))[column] - 1L)
  }
  if (is.unsorted(text_values(score_levels(column), name))) {
    abort_column(
      name, paste(levels(column), collapse = " < "),
      "an order that contradicts the numbers.", "Convert it to the scores."
    )
  }
  text_values(levels(column), name)[column]
}

# A factor that lost a level, as by droplevels(), would score the later levels
# one too low.
check_shared_levels <- function(columns) {
  scales <- lapply(columns, score_levels)
  scales <- scales[!duplicated(scales)]
  for (name in names(scales)) {
    for (other in names(scales)) {
      check_same_scores(scales[[name]], scales[[other]], name, other)
    }
  }
}

check_same_scores <- function(levels, other_levels, name, other) {
  position <- match(levels, other_levels)
  moved <- position != seq_along(position)
  if (!anyNA(position) && !is.unsorted(position) && any(moved)) {
    abort_irt(c(
      "{.val {levels[moved][1L]}} would score lower in column {.val {name}} than
       in {.val {other}}, which has more levels.",
      i = "Give both the same levels, or convert them to their scores."
    ), class = "irtcheck_score_error")
  }
}

# The levels of the columns that are scored by their words.
word_levels <- function(columns) {
  lapply(Filter(has_word_levels, columns), score_levels)
}

# Only the user can tell whether the levels are in the order that was meant.
announce_word_scores <- function(columns, first = 0L, most = 4L) {
  scales <- unique(word_levels(columns))
  shown <- vapply(utils::head(scales, most), function(levels) {
    toString(paste(levels, "=", first + seq_along(levels) - 1L))
  }, "")
  if (length(shown) > 0L) {
    shown <- c(shown, if (length(scales) > most) "and more")
    inform_irt("Scored ordered factors by their levels:
                {paste(shown, collapse = '; ')}.")
  }
}

# The pairs of words whose order nobody doubts, the lower first.
yes_no_words <- list(
  c("no", "yes"), c("n", "y"), c("false", "true"), c("unchecked", "checked"),
  c("wrong", "right"), c("incorrect", "correct"), c("nein", "ja"),
  c("nee", "ja"), c("nej", "ja"), c("non", "oui"), c("no", "si"),
  c("no", "s\u00ed"), c("n\u00e3o", "sim")
)

# The pair to which a column's words belong, or NULL.
yes_no_pair <- function(column) {
  if (!is_text(column) || NCOL(column) != 1L) {
    return(NULL)
  }
  words <- stats::na.omit(tolower(column_text(unique(column))))
  if (length(words) > 0L) Find(function(x) all(words %in% x), yes_no_words)
}

# The table, with its columns of such words as ordered factors.
with_ordered_yes_no <- function(table) {
  if (is.matrix(table)) {
    return(table)
  }
  new_table(lapply(table, function(column) {
    pair <- yes_no_pair(column)
    if (is.null(pair)) column else ordered(text_in_lower_case(column), pair)
  }))
}
