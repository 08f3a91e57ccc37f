# From a table with a row for each response to one with a row for each person.
# `long` holds the positions of its `person`, `item` and `response` columns.

# The labels of the `persons`, the `person` of each row of the table, and the
# `row` of each person and item, as a matrix. `ordered` is whether the items
# have an order that the user can be taken to know. With the position of a
# `time`, a person counts once for each, and has a `first` row then.
index_cells <- function(table, long, time = NULL) {
  columns <- table_columns(table, long)
  Map(check_plain_column, columns, names(columns))
  persons <- code_labels(columns[[1L]], names(columns)[1L])
  items <- code_labels(columns[[2L]], names(columns)[2L])
  check_labelled(persons$codes, names(columns)[1L], columns[[3L]])
  check_labelled(items$codes, names(columns)[2L], columns[[3L]])
  warn_letter_case(items$labels, names(columns)[2L])
  sorted <- item_order(items$labels, levels(columns[[2L]]))
  if (!is.null(time)) {
    check_one_role(colnames(table), long, NULL, time)
    times <- code_labels(table_column(table, time), colnames(table)[time])
    check_labelled(times$codes, colnames(table)[time], columns[[3L]])
    persons <- at_each_time(persons, times)
  }
  list(
    persons = persons$labels, person = persons$codes, first = persons$first,
    row = table_subset(cell_rows(persons, items), sorted),
    ordered = !is.character(columns[[2L]]) || !is.unsorted(sorted)
  )
}

# The distinct `labels` in order of appearance, and each row's `codes`.
code_labels <- function(column, name) {
  group <- vctrs::vec_group_id(unclass(column))
  rows <- replace(integer(attr(group, "n")), group, seq_along(group))
  written <- trim_labels(plain_labels(without_user_missing(column[rows])), name)
  labels <- unique(written[!is.na(written)])
  if (length(labels) == 0L) abort_irt("Column {.val {name}} holds no label.")
  codes <- as.vector(group)
  if (length(labels) < length(written)) codes <- match(written, labels)[codes]
  list(labels = labels, codes = codes)
}

at_each_time <- function(persons, times) {
  cell <- persons$codes + as.double(length(persons$labels)) * times$codes
  first <- which(!duplicated(cell) & !is.na(cell))
  list(
    labels = persons$labels[persons$codes[first]],
    codes = match(cell, cell[first]), first = first
  )
}

# A row without a response says nothing, and needs no label.
check_labelled <- function(codes, name, response) {
  rows <- if (anyNA(codes)) which(is.na(codes) & !is_blank(response))
  if (length(rows) > 0L) {
    abort_irt(c(
      "Row {rows[1L]} has a response, but no label in column {.val {name}}.",
      i = "Fill in the label, or remove the {length(rows)} such row{?s}."
    ))
  }
}

cell_rows <- function(persons, items) {
  size <- c(length(persons$labels), length(items$labels))
  check_size(
    prod(size), "kept_values",
    "{big_number(size[1L])} persons times {big_number(size[2L])} items are too
     many cells",
    "Check {.arg person_var} and {.arg item_var}, or read the items in parts."
  )
  cell <- persons$codes + size[1L] * (items$codes - 1L)
  row <- array(NA_integer_, size, list(NULL, as_text(items$labels)))
  rows <- if (anyNA(cell)) which(!is.na(cell)) else seq_along(cell)
  row[if (anyNA(cell)) cell[rows] else cell] <- rows
  if (length(row) - sum(is.na(row)) < length(rows)) {
    again <- which(duplicated(cell, incomparables = NA))
    abort_repeated_cell(match(cell[again[1L]], cell), again, persons, items)
  }
  row
}

abort_repeated_cell <- function(first, again, persons, items) {
  abort_irt(c(
    "Person {.val {as_text(persons$labels[persons$codes[first]])}} has item
     {.val {as_text(items$labels[items$codes[first]])}} twice, in rows
     {first} and {again[1L]}.",
    x = if (length(again) > 1L) "In all, {length(again)} rows repeat another.",
    i = "Remove copies, or name the occasions with {.arg time_var}. If labels
         restart in each group, paste the group to them. For several raters, use
         {.fn fit_mfrm}."
  ))
}

# A factor's own order, or else one that no order of rows changes, with q2
# before q10.
item_order <- function(labels, factor_levels) {
  if (!is.null(factor_levels)) {
    return(order(match(labels, trim_spaces(factor_levels))))
  }
  if (!is.character(labels)) {
    return(order(labels))
  }
  text <- enc2utf8(replace(clean_text(labels), labels == "NA", "NA"))
  padded <- gsub("([0-9]+)", paste0(strrep("0", 15L), "\\1"), text)
  order(gsub("0*([0-9]{16})", "\\1", padded), text, method = "radix")
}

spread_responses <- function(response, row) {
  if (is_plain_numbers(response) && !is.object(response)) {
    return(`attributes<-`(response[row], attributes(row)))
  }
  new_table(lapply(table_columns(row), function(rows) response[rows]))
}

# An error about a cell of the spread table names the long table's row instead.
naming_long_rows <- function(row, response, code) {
  rlang::try_fetch(code, irtcheck_score_error = function(error) {
    cell <- error$cell
    if (is.null(cell$row)) {
      return(rlang::zap())
    }
    abort_column(
      response, cell$value, cell$problem, cell$cure, row[cell$row, cell$name]
    )
  })
}

# ------------------------------------------------------------------------------
# The other columns of a long table. `cells` comes from index_cells().

# The `covariates`, and why each other column is `left_out`. Unless the user
# chose them, they are the columns that are constant within every person.
long_covariates <- function(table, long, cells, request) {
  chosen <- select_columns(request$covariates, table, "covariates")
  chosen <- chosen[!chosen %in% request[["time"]]]
  check_one_role(colnames(table), long, chosen, NULL)
  others <- setdiff(seq_len(ncol(table)), c(long, request[["time"]]))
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
