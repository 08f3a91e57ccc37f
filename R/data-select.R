# Columns chosen by tidyselect, and the calls that messages show for it.

# The positions that a quosure selects, or NULL where nothing was asked.
select_columns <- function(selection, table, arg) {
  selection <- with_own_vector(selection, colnames(table))
  if (is.null(selection) || rlang::quo_is_null(selection)) {
    return(NULL)
  }
  columns <- table_columns(table)
  rlang::try_fetch(
    unname(tidyselect::eval_select(
      selection, columns,
      allow_rename = FALSE, error_call = NULL
    )),
    error = function(error) {
      abort_irt(
        "{.arg {arg}} must choose among {.val {some_of(names(columns))}}.",
        class = "irtcheck_argument_error", parent = error
      )
    }
  )
}

# A variable that holds names, positions or NULL needs no all_of().
with_own_vector <- function(selection, names) {
  is_variable <- !is.null(selection) && rlang::quo_is_symbol(selection) &&
    !rlang::as_name(selection) %in% names
  if (!is_variable) {
    return(selection)
  }
  value <- get0(
    rlang::as_name(selection), rlang::quo_get_env(selection),
    ifnotfound = list()
  )
  if (is.null(value) || is.atomic(value)) rlang::quo(!!value) else selection
}

select_one_column <- function(selection, table, arg) {
  position <- select_columns(selection, table, arg)
  if (!is.null(position) && length(position) != 1L) {
    abort_irt(
      "{.arg {arg}} must choose one column, not {length(position)}.",
      class = "irtcheck_argument_error"
    )
  }
  position
}

# Names as they are typed in a selection.
as_code <- function(names) {
  ifelse(make.names(names) == names, names, encodeString(names, quote = "\""))
}

all_but_code <- function(names) {
  if (length(names) == 0L) {
    return("everything()")
  }
  sprintf(if (length(names) > 1L) "!c(%s)" else "!%s", toString(as_code(names)))
}

# Names as they are typed in other code.
as_name <- function(names) {
  ifelse(make.names(names) == names, names, encodeString(names, quote = "`"))
}

# Positions as code that can follow a minus sign.
positions_code <- function(positions) {
  steps <- unique(diff(positions))
  if (length(positions) > 3L && length(steps) == 1L && steps > 1L) {
    return(sprintf("seq(%d, %d, %d)", min(positions), max(positions), steps))
  }
  runs <- split(positions, cumsum(c(TRUE, diff(positions) != 1L)))
  ends <- vapply(runs, function(x) paste(unique(range(x)), collapse = ":"), "")
  sprintf("c(%s)", toString(ends))
}

# A function that gives the code for some items' responses in the user's `data`.
# `columns` are its names, or the items of a table that has `long` columns.
responses_code <- function(columns, long = NULL) {
  function(items) {
    if (is.null(long)) {
      chosen <- deparse1(items)
      if (length(items) > 4L) chosen <- positions_code(match(items, columns))
      return(sprintf("data[, %s]", chosen))
    }
    code <- paste0("data$", as_name(long[c("response", "item")]))
    if (setequal(items, columns)) {
      return(code[1L])
    }
    sprintf("%s[%s %%in%% %s]", code[1L], code[2L], deparse1(items))
  }
}

without_columns_code <- function(names) {
  sprintf("subset(data, select = -c(%s))", toString(as_name(names)))
}
