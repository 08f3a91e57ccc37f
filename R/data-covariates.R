# What is known of the persons besides their responses.

# A tibble, or NULL for no `columns`.
read_covariates <- function(columns, missing_codes = NULL) {
  if (length(columns) == 0L) {
    return(NULL)
  }
  covariates <- new_table(Map(read_covariate, columns, names(columns)))
  note_coded_covariates(covariates, missing_codes)
  covariates
}

read_covariate <- function(column, name) {
  check_plain_column(column, name)
  if (inherits(column, "haven_labelled")) {
    return(labelled_covariate(column))
  }
  if (!is_text(column)) {
    return(column)
  }
  check_not_spoilt_numbers(column, name)
  text <- replace(column_text(column), column %in% "NA", "NA")
  text <- in_one_letter_case(text, name)
  distinct <- unique(text[!is.na(text)])
  if (is.factor(column)) {
    return(factor(text, intersect(trim_spaces(levels(column)), distinct)))
  }
  # Padded digits are labels, not amounts.
  if (all(grepl("^-?(0|[1-9][0-9]*)([.][0-9]*)?$", distinct))) {
    return(as.numeric(text))
  }
  text
}

# Each level is spelt in its commonest way.
in_one_letter_case <- function(text, name) {
  distinct <- unique(text)
  if (!anyDuplicated(tolower(distinct))) {
    return(text)
  }
  counts <- tabulate(match(text, distinct))
  distinct <- distinct[order(-counts, enc2utf8(distinct), method = "radix")]
  usual <- distinct[match(tolower(distinct), tolower(distinct))]
  inform_irt("Merged the levels of {.field {name}} that differ only in letter
              case: {.val {some_of(setdiff(distinct, usual))}} with
              {.val {some_of(unique(usual[usual != distinct]))}}.")
  usual[match(text, distinct)]
}

# Numbers under these names label groups, and measure nothing.
group_code_pattern <- paste0(
  "(^|[ _.])(country|nation|nationality|state|region|district|county|province|",
  "city|school|class|classroom|teacher|site|cent(re|er)|clinic|hospital|ward|",
  "team|department|group|grp|arm|condition|treatment|diagnosis|cohort|wave|",
  "booklet|form|version|language|lang|ethnicity|race|religion|marital|",
  "occupation|sex|gender|grade|educ|education)",
  "([ _.]?(id|code|no|nr|number|cat|level|type|status))?$|",
  "[ _.](id|code|cat)$|group$"
)

# Text of more values than this is a name or a note, and no grouping.
most_covariate_groups <- 50L

# A covariate as it is tested: a factor, if its numbers are codes. A trend over
# such codes would miss most differences between the groups.
with_codes_as_groups <- function(value, name) {
  if (!is.numeric(value) || !matches_name(name, group_code_pattern)) {
    return(value)
  }
  codes <- sort(unique(value[is.finite(value)]))
  few <- length(codes) > 2L && length(codes) <= most_covariate_groups
  if (!few || !is_whole(codes)) {
    return(value)
  }
  structure(factor(value, codes, as_text(codes)), from_codes = TRUE)
}

# Numbers that were read as text would pass for the levels of a factor. A few
# numbers among words, as in the grades K, 1 and 2, are such levels.
check_not_spoilt_numbers <- function(column, name) {
  distinct <- if (is_text(column)) column_text(unique(column)) else character()
  words <- is_word(distinct)
  if (any(has_decimal_comma(distinct)) && !any(words)) {
    text <- column_text(column)
    abort_cell(
      text, name, has_decimal_comma(text), "a number with a decimal comma.",
      cure_decimal_commas
    )
  }
  many <- count_distinct(distinct[!words]) > most_usual_categories
  if (is.character(column) && any(words) && many) {
    text <- column_text(column)
    abort_cell(
      text, name, is_word(text), "among numbers.",
      "Correct it or set it to {.code NA}. If the values are labels, make the
       column a factor."
    )
  }
}

check_plain_column <- function(column, name) {
  if (!is_plain_column(column)) {
    abort_irt("Column {.val {name}} is {.cls {class(column)}}, not one value
               for each row.")
  }
}

# A factor if every value has a label, as for gender; numbers if not, as for an
# age with a label on its missing code.
labelled_covariate <- function(column) {
  values <- without_user_missing(column)
  labels <- attr(column, "labels", exact = TRUE)
  labels <- sort(labels[!is.na(labels) & labels %in% values])
  if (all(is.na(values) | values %in% labels) && length(labels) > 0L) {
    return(factor(values, labels, names(labels)))
  }
  values
}

# A 9 means no answer to an item, but it may be somebody's age.
note_coded_covariates <- function(covariates, codes) {
  if (length(codes) == 0L) {
    return()
  }
  coded <- vapply(covariates, function(x) any(!is.na(match_code(x, codes))), NA)
  if (any(coded)) {
    inform_irt(c(
      "{.arg missing_codes} apply only to items, and stay as they are in
       {.val {some_of(names(which(coded)))}}.",
      i = "Set them to {.code NA} there if they mean no answer."
    ))
  }
}

# The lines of a message, as cli markup that needs no variable. `left_out` gives
# the reason for each column.
set_aside_lines <- function(covariates, left_out) {
  groups <- split(names(left_out) %||% character(), left_out %||% character())
  lines <- c(
    if (length(covariates) > 0L) {
      cli::format_inline("Took {.val {some_of(covariates, 20L)}} as
                          {cli::qty(length(covariates))}{?a /}covariate{?s}.")
    },
    vapply(names(groups), function(reason) {
      cli::format_inline("Left out {.val {some_of(groups[[reason]], 20L)}}:
                          {reason}.")
    }, "", USE.NAMES = FALSE)
  )
  gsub("([{}])", "\\1\\1", lines)
}
