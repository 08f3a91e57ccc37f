# The other columns of a long table. `cells` comes from index_cells().

# The `covariates`, and why each other column is `left_out`. Unless the user
# chose them, they are the columns that are constant within every person.
long_covariates <- function(table, long, cells, request) {
  chosen <- select_columns(request$covariates, table, "covariates")
  check_one_role(colnames(table), long, chosen, NULL)
  others <- setdiff(seq_len(ncol(table)), long)
  columns <- table_columns(table, chosen %||% others)
  if (is.null(chosen)) {
    columns <- Filter(is_plain_column, columns)
    stated <- Filter(is_covariate, lapply(columns, stated_values, cells))
    left_out <- because(
      setdiff(colnames(table)[others], names(stated)),
      "not one value per person"
    )
    announce_long_extras(names(stated), left_out)
  } else {
    Map(check_plain_column, columns, names(columns))
    stated <- lapply(columns, stated_values, cells)
    Map(check_constant, stated, columns, names(columns), list(cells))
    left_out <- not_chosen(colnames(table)[setdiff(others, chosen)])
  }
  columns <- columns[names(stated)]
  Map(check_not_spoilt_numbers, columns, names(columns))
  values <- Map(function(column, x) column[x$rows], columns, stated)
  list(
    covariates = read_covariates(values, request$missing_codes),
    left_out = left_out
  )
}

# For each person one of the `rows` that give a value, or NA; and the first row
# that is in `conflict` with it, or NA.
stated_values <- function(column, cells) {
  values <- if (is_text(column)) text_in_lower_case(column) else column
  values <- unclass(without_user_missing(values))
  rows <- rep(NA_integer_, length(cells$persons))
  if (anyNA(values) || anyNA(cells$person)) {
    given <- which(!is.na(values) & !is.na(cells$person))
    rows[cells$person[given]] <- given
  } else {
    rows[cells$person] <- seq_along(values)
  }
  list(rows = rows, conflict = which(values != values[rows][cells$person])[1L])
}

is_covariate <- function(stated) {
  is.na(stated$conflict) && !all(is.na(stated$rows))
}

check_constant <- function(stated, column, name, cells) {
  if (!is.na(stated$conflict)) {
    person <- cells$person[stated$conflict]
    abort_varying(
      name, as_text(cells$persons[person]), column,
      sort(c(stated$rows[person], stated$conflict))
    )
  }
}

abort_varying <- function(name, person, column, rows) {
  abort_irt(c(
    "Covariate {.val {name}} varies within person {.val {person}}, who has
     {.val {column_text(column[rows])}} in rows {rows}.",
    i = "A covariate has one value for each person. Correct it, or leave it out
         of {.arg covariates}."
  ))
}

announce_long_extras <- function(covariates, left_out) {
  if (length(covariates) + length(left_out) > 0L) {
    inform_irt(c(
      set_aside_lines(covariates, left_out),
      i = "To overrule this, name the covariates with
           {.code irt_data(data, covariates = )}."
    ), class = "irtcheck_set_aside")
  }
}
