# From the columns of a wide table, however they are stored, to integer scores.

# A matrix of numbers is checked whole: taking it apart would cost more than
# scoring it with known items. `where` is a responses_code().
read_scores <- function(table, where) {
  if (is.matrix(table)) {
    return(as_scores(table, where))
  }
  columns <- as.list(table)
  check_shared_levels(Filter(has_word_levels, columns))
  values <- bind_columns(Map(column_values, columns, names(columns)))
  scores <- as_scores(values, where)
  announce_word_scores(columns)
  scores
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
      i = "Choose the columns with {.code irt_data(items = )}, or pass this one
           alone if it is the table of responses."
    ))
  }
  as.vector(unclass(column))
}

as_scores <- function(values, where) {
  names <- colnames(values)
  if (min(values, 0L, na.rm = TRUE) < 0L) {
    abort_cell(
      values, names, values < 0L, "and a score cannot be negative.",
      "Count scores from 0. If the value means no response, set it to
       {.code NA} or list it in {.code irt_data(missing_codes = )}."
    )
  }
  if (is.integer(values)) {
    return(values)
  }
  if (max(values, 0, na.rm = TRUE) > .Machine$integer.max) {
    abort_implausible(values, names, values > .Machine$integer.max)
  }
  scores <- values
  storage.mode(scores) <- "integer"
  if (is.double(values) && any(scores != values, na.rm = TRUE)) {
    abort_cell(
      values, names, scores != values, "which is not a whole number.",
      paste(
        cure_fractions(values, where) %||% "Scores are whole numbers.",
        "Set imputed values back to {.code NA}, and leave out other columns with
         {.code irt_data(items = )}."
      )
    )
  }
  scores
}
