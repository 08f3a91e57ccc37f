#' Wide data: a table of responses
#'
#' Every function that takes raw responses reads them in the same way: one row
#' per person and one column per item, as a matrix, data frame or tibble. This
#' page says what happens to such a table as it stands. To choose its columns,
#' score it by a key, reverse items or declare missing codes, pass it through
#' [irt_data()] first. That page also describes tables with a row per response.
#'
#' @section Scores:
#' A column may hold integers, doubles, logicals, digits in text or in a factor,
#' an ordered factor of words (its first level scores 0, and a message shows the
#' scores), or haven's labelled values, whose user-defined missing codes count
#' as missing. Empty text is missing. Among numeric items, a column of Yes and
#' No that is named like them scores 1 and 0.
#'
#' @section Columns that are not items:
#' A message names these, and `irt_data(items = )` overrules it.
#'
#' | column | becomes |
#' |---|---|
#' | the one text column of distinct values | the person labels |
#' | many values, named `id`, `record_id`, `person` or the like | the same |
#' | a survey tool's own, such as `consent` or `Finished` | left out |
#' | up to 20 words and no number, among numeric items | a covariate |
#' | a usual covariate's name | a covariate |
#' | the sum or mean of other columns | left out |
#'
#' The usual names, in any letter case, are `age`, `sex`, `gender`, `male`,
#' `female`, `grade`, `group`, `education`, `school`, `class`, `cohort`,
#' `country`, `region`, `site`, `nationality`, `ethnicity`, `race`, `ses`,
#' `booklet` and `wave`; forms such as `age_group` and `school_id`; and `cov_`
#' before a word. Totals of subscales are found too, also with reversed items,
#' if the table has clearly more complete rows than columns. Without a column of
#' labels, row names are the labels, or else row numbers.
#'
#' A covariate of few whole values is a set of groups if its name is that of a
#' grouping, such as `country` or `school`. Other numbers are tested as a trend,
#' and every result says which it was. To choose, make the column a factor, or
#' rename it. Groups whose names differ only in letter case are one.
#'
#' @section What is changed, with a message:
#' * A table whose lowest score is 1 is shifted to start at 0.
#' * A column with no response is dropped. A row with none stays, as `NA`.
#' * An item with one observed category is left out of a fit, and a category
#'   that nobody chose gets probability 0.
#'
#' Where item parameters are given, they fix the items and their range, so
#' nothing is shifted and no item is dropped; responses without any 0 get a
#' warning. [lz()], [RMdimMartinLof()] and their relatives never shift either.
#'
#' @section What is doubted:
#' These may be right, so they get a warning with the cure, which
#' [check_irt()] repeats beside its verdict:
#' * a label such as "refused" or "don't know" that got a score;
#' * a value at one end of the scale, such as 0 beside 1 to 5, if by their other
#'   answers those who gave it are not at that end. It takes at least three such
#'   persons, so list the codes that you know in `irt_data(missing_codes = )`;
#' * high values that only a few rows hold, but in many items;
#' * more equal rows than chance gives. A few scattered copies cannot be told
#'   from chance in a short test;
#' * a column that copies another, also mirrored or recoded;
#' * an item whose scores go in steps of 2 or more, as points for a right answer
#'   do.
#'
#' @section What is refused:
#' These are ambiguous, and get an error naming the column, row and value:
#' * a negative score, or a fraction (for half points or tenths, the error gives
#'   the code that makes them whole);
#' * words among the numbers of a column, or in place of the items' scores;
#' * an ordered factor that lacks a level of the others, and so would score its
#'   later levels too low;
#' * a value above 50, or more than 2 above the next lower value in the whole
#'   table;
#' * 7, 8 or 9 at the top of the table's values and above one that nobody has,
#'   as with 9 on a scale of 1 to 7;
#' * a column in which ten or more persons all differ, which is usually a serial
#'   number.
#'
#' `max_score` declares the true range, and so lifts the last three.
#'
#' @section Tables that were misread:
#' These get an error with the cure: one column that holds whole lines, a title
#' or the header in the first rows, a row of totals or means, fractions with
#' decimal commas, and names which show that persons are in the columns. A
#' warning is given for column names that look like a first row of responses,
#' and a message for 50 or more items with under a third as many persons.
#'
#' @param id The column of person labels, as one name or position.
#' @param max_score The highest possible score as it is coded in the table: one
#'   whole number, or one for each item.
#' @name wide_data
NULL

# The `irt_data` of whatever a function was given as responses.
#
# With `shift = FALSE` scores must count from 0 already. With `fixed_items`,
# parameters define the items, and the caller checks the range against them. A
# table with just `n_items` columns besides the labels holds only items.
read_responses <- function(data, id = NULL, max_score = NULL, shift = TRUE,
                           fixed_items = FALSE, n_items = NULL) {
  if (inherits(data, "irt_data")) {
    check_read_already(id, max_score)
    return(if (fixed_items) with_unanswered_items(data) else data)
  }
  table <- as_table(data)
  read_table(table, row_labels(data), list(
    person = if (!is.null(id)) declared_id_column(table, id),
    max_score = max_score, shift = shift, fixed_items = fixed_items,
    n_items = n_items
  ))
}

check_read_already <- function(id, max_score) {
  if (!is.null(id) || !is.null(max_score)) {
    abort_irt(c(
      "{.arg id} and {.arg max_score} do not apply to an {.cls irt_data}.",
      i = "Give them to {.fn irt_data}, as {.arg person_var} and
           {.arg max_score}."
    ), class = "irtcheck_argument_error")
  }
}

# Given parameters have a row also for the items that nobody answered.
with_unanswered_items <- function(responses) {
  if (length(responses$unanswered) == 0L) {
    return(responses)
  }
  names <- responses$column_names
  columns <- intersect(
    responses$item_columns,
    c(responses$columns, match(responses$unanswered, names))
  )
  scores <- responses$scores[, match(columns, responses$columns), drop = FALSE]
  colnames(scores) <- names[columns]
  responses[c("scores", "max_score", "columns", "unanswered")] <-
    list(scores, highest_scores(scores), columns, character())
  responses
}

# Known items can score a single respondent, whom `x[1, ]` makes a vector.
as_rows <- function(data, arg) {
  if (is.matrix(data) || inherits(data, c("data.frame", "irt_data"))) {
    return(data)
  }
  if (!rlang::is_bare_atomic(data) || !is.null(dim(data))) {
    abort_argument(arg, "a matrix or data frame of responses", data)
  }
  t(data)
}

check_several_persons <- function(scores, arg) {
  if (inherits(scores, "irt_data")) scores <- scores$scores
  if (nrow(scores) == 1L) {
    abort_irt(c(
      "Item parameters cannot be estimated from one respondent.",
      i = "Give known ones as {.arg {arg}}."
    ))
  }
}
