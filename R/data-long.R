# From a table with a row for each response to one with a row for each person.
# `long` holds the positions of its `person`, `item` and `response` columns.

# The labels of the `persons`, the `person` of each row of the table, and the
# `row` of each person and item, as a matrix. `ordered` is whether the items
# have an order that the user can be taken to know.
index_cells <- function(table, long) {
  columns <- table_columns(table, long)
  Map(check_plain_column, columns, names(columns))
  persons <- code_labels(columns[[1L]], names(columns)[1L])
  items <- code_labels(columns[[2L]], names(columns)[2L])
  check_labelled(persons$codes, names(columns)[1L], columns[[3L]])
  check_labelled(items$codes, names(columns)[2L], columns[[3L]])
  warn_letter_case(items$labels, names(columns)[2L])
  sorted <- item_order(items$labels, levels(columns[[2L]]))
  list(
    persons = persons$labels, person = persons$codes,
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
    i = "Remove copies, or keep one occasion. If labels restart in each group,
         paste the group to them. For several raters, use {.fn fit_mfrm}."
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
# Whether a table is long, with a row for each response, or wide.

usual_long_names <- c(
  person = "^(id|person)$", item = "^item$",
  response = "^(resp|response|score)$"
)

# The positions of the `person`, `item` and `response` columns of a long table,
# or NULL for a wide one.
find_long_columns <- function(table, request) {
  given <- list(request[["person"]], request$item_column, request$response)
  names <- replace(colnames(table), unlist(given), "")
  found <- Map(function(pattern, position) {
    position %||% which(matches_name(names, pattern))
  }, usual_long_names, given)
  if (!is.null(request$item_column) || !is.null(request$response)) {
    return(check_long_columns(found, colnames(table)))
  }
  if (any(lengths(found) == 0L)) {
    return(NULL)
  }
  persons <- table_columns(table, found$person)
  others <- table_columns(table, c(found$item, found$response[1L]))
  if (all(vapply(persons, is_wide_after_all, NA, others))) {
    return(NULL)
  }
  long <- check_long_columns(found, colnames(table))
  inform_irt("Read the table as long, with persons in
              {.val {colnames(table)[long[1L]]}}, items in
              {.val {colnames(table)[long[2L]]}} and responses in
              {.val {colnames(table)[long[3L]]}}.")
  long
}

check_long_columns <- function(found, names) {
  unclear <- names(found)[lengths(found) != 1L][1L]
  if (!is.na(unclear)) {
    shown <- vapply(found, function(x) c(as_code(names[x]), "...")[1L], "")
    abort_irt(c(
      "It is not clear which column of the long table holds the {unclear}s.",
      i = paste(
        "Name it with {.arg {unclear}_var}, as in",
        long_call(shown)
      )
    ), class = "irtcheck_argument_error")
  }
  if (anyDuplicated(unlist(found)) > 0L) {
    abort_irt(
      "{.arg person_var}, {.arg item_var} and {.arg response_var} must be three
       different columns.",
      class = "irtcheck_argument_error"
    )
  }
  unlist(found)
}

# As cli markup.
long_call <- function(code) {
  arguments <- paste0(names(usual_long_names), "_var = ", code)
  paste0(as_markup(sprintf("irt_data(data, %s)", toString(arguments))), ".")
}

# A wide table may have the usual names by chance. Then its persons hardly
# repeat, or else its "persons" and "items" are scores on the scale of its
# "responses", in pairs that repeat too often for a slip. `others` holds those
# two columns.
is_wide_after_all <- function(person, others) {
  if (count_distinct(person) > 2 / 3 * (length(person) - sum(is.na(person)))) {
    return(TRUE)
  }
  columns <- c(list(person), others)
  if (!all(vapply(columns, is_plain_numbers, NA))) {
    return(FALSE)
  }
  values <- lapply(columns, without_user_missing)
  highest <- vapply(values, max, 1, 0, na.rm = TRUE)
  if (max(highest[1:2]) > min(highest[3L] + 1, most_usual_categories)) {
    return(FALSE)
  }
  repeated <- mean(duplicated(pair_codes(values[[1L]], values[[2L]])))
  repeated > if (0 %in% values[[1L]]) 0 else 0.5
}

pair_codes <- function(first, second) {
  match(first, first) + as.double(length(first)) * match(second, second)
}

most_long_columns <- 30L
usual_item_pattern <- "^(item|question|task)[ _.]?(id|no|nr|number|name)?$"

# Refuses a long table whose columns have other names than the usual ones.
check_not_long <- function(table) {
  if (!could_be_long(table)) {
    return()
  }
  columns <- Filter(is_plain_column, table_columns(table))
  long <- guess_long_columns(lapply(columns, function(x) match(x, unique(x))))
  if (!is.null(long)) {
    abort_irt(c(
      "The table looks long: it has a row for each {.val {long[1L]}} and
       {.val {long[2L]}}, not for each person.",
      i = paste("Read it with", long_call(as_code(long))),
      i = "If its rows are persons, name the items with
           {.code irt_data(data, items = )}."
    ), class = "irtcheck_misread_error")
  }
}

# Hundreds of rows need more persons or items than an item has categories.
could_be_long <- function(table) {
  if (ncol(table) < 3L || ncol(table) > most_long_columns) {
    return(FALSE)
  }
  rows <- sample_rows(table, 200L)
  sampled <- if (is.matrix(table)) {
    table_columns(table[rows, , drop = FALSE])
  } else {
    lapply(Filter(is_plain_column, as.list(table)), `[`, rows)
  }
  nrow(table) <= 200L ||
    any(vapply(sampled, count_distinct, 1L) > most_usual_categories)
}

# The names of the person, item and response columns, or NULL. `codes` numbers
# the values of each column.
guess_long_columns <- function(codes) {
  sizes <- vapply(codes, max, 1L)
  n <- length(codes[[1L]])
  keys <- names(sort(sizes[sizes > 1L & sizes <= n / 2], decreasing = TRUE))
  for (first in seq_along(keys)) {
    for (second in keys[-seq_len(first)]) {
      pair <- c(keys[first], second)
      if (prod(sizes[pair]) < 0.9 * n || !never_repeat(codes[pair])) next
      responses <- names(Filter(function(column) {
        varies_within(column, codes[pair])
      }, codes[sizes <= most_usual_categories + 1L]))
      # More such columns are items, as in a table of pupils within schools.
      if (length(responses) %in% 1:2) {
        if (matches_name(pair[1L], usual_item_pattern)) pair <- rev(pair)
        return(c(pair, responses[1L]))
      }
    }
  }
  NULL
}

# Whether two columns have next to no repeated pair, where chance would give
# many, or where they are named like persons and items.
never_repeat <- function(pair) {
  n <- length(pair[[1L]])
  agree <- vapply(pair, function(x) sum(choose(tabulate(x), 2L)), 1)
  by_chance <- prod(agree) / choose(n, 2L)
  repeated <- sum(duplicated(pair_codes(pair[[1L]], pair[[2L]])))
  named <- any(matches_name(names(pair), usual_id_pattern)) &&
    any(matches_name(names(pair), usual_item_pattern))
  (named || by_chance >= 12) && repeated <= min(by_chance, n) / 50
}

varies_within <- function(column, groups) {
  all(vapply(groups, function(x) any(column != column[match(x, x)]), NA))
}

# ------------------------------------------------------------------------------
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
