# Signs that a file was not read as it was meant, each with its cure.

abort_misread <- function(message, .envir = parent.frame()) {
  abort_irt(message, class = "irtcheck_misread_error", .envir = .envir)
}

check_not_misread <- function(table) {
  warn_responses_as_names(colnames(table))
  if (is.matrix(table) || !any(vapply(table, is_text, NA))) {
    return()
  }
  rows <- seq_len(min(nrow(table), 100L))
  text <- bind_columns(lapply(table, function(column) {
    if (is_text(column)) column_text(column[rows]) else rep(NA, length(rows))
  }))
  if (ncol(table) == 1L) check_not_lines(text)
  check_no_import_row(text)
  check_no_header_row(text)
}

line_separators <- data.frame(
  name = c("tabs", "semicolons", "bars", "commas", "spaces"),
  pattern = c("\t", ";", "[|]", ",.*,|,[^0-9]|[^0-9],", "[0-9] | [0-9]|. . ."),
  reader = c(
    "read.delim(file)", "read.csv2(file)", "read.csv(file, sep = \"|\")",
    "read.csv(file)", "read.table(file, header = TRUE)"
  )
)

check_not_lines <- function(text) {
  lines <- text[!is.na(text)]
  shares <- vapply(line_separators$pattern, function(pattern) {
    mean(grepl(pattern, lines))
  }, 1)
  found <- line_separators[which(shares > 0.5)[1L], ]
  if (!is.na(found$name)) {
    abort_misread(c(
      "The table has one column, which holds whole lines with {found$name}
       between the values, such as {.val {lines[length(lines)]}}.",
      i = "Read the file again with its own separator, as in
           {.code {found$reader}}."
    ))
  }
}

# Qualtrics writes the questions and a row of ids below the header.
check_no_import_row <- function(text) {
  top <- utils::head(text, 3L)
  row <- row(top)[grep("^[{].?ImportId", top)][1L]
  if (!is.na(row)) {
    abort_misread(c(
      "The first {row} row{?s} hold{?s/} the further headers of a Qualtrics
       export, not responses.",
      i = "Remove {cli::qty(row)}{?it/them}, as in
           {.code data <- type.convert(data[-(1:{row}), ], as.is = TRUE)}."
    ))
  }
}

# `text` holds the first rows of the text columns, and NA for the others.
check_no_header_row <- function(text) {
  candidates <- seq_len(min(nrow(text) - 1L, 10L))
  words <- matrix(is_word(text), nrow(text))
  row <- Find(function(row) is_header_row(text, words, row), candidates)
  if (is.null(row)) {
    return()
  }
  unnamed <- all(grepl("^(V|X|[.]{3})[0-9]+$", colnames(text)))
  abort_misread(c(
    "Row {row} holds the names of the columns, not responses:
     {.val {some_of(text[row, words[row, ]], 6L)}}.",
    i = if (unnamed && row == 1L) {
      "Read the file again with {.code header = TRUE}."
    } else {
      "If a title stands above the header, read the file again with
       {.code header = TRUE} and {.code skip = {row - unnamed}}, plus any empty
       lines. If this is a second header, remove its row."
    }
  ))
}

# Distinct words across the row, above columns of numbers or of other answers.
is_header_row <- function(text, words, row) {
  columns <- which(words[row, ])
  if (length(columns) < max(2, ncol(text) / 2)) {
    return(FALSE)
  }
  below <- -seq_len(row)
  heads <- vapply(columns, function(column) {
    values <- stats::na.omit(text[below, column])
    answers <- length(values) >= 30L && !text[row, column] %in% values &&
      count_distinct(values) <= most_usual_categories
    answers || (length(values) > 0L && mean(words[below, column]) < 0.2)
  }, NA)
  count_distinct(text[row, columns[heads]]) >= max(2, ncol(text) / 2)
}

# read.csv() makes X1, X0, X1.1 of a first row 1, 0, 1, and readr 1...1, 0...2.
warn_responses_as_names <- function(names) {
  made_up <- grepl("^(X?[0-9]|NA[.]?)([.]+[0-9]+)?$", names)
  if (!all(made_up[-1L])) {
    return()
  }
  stems <- sub("[.]+[0-9]+$", "", names[made_up])
  renamed <- identical(make.unique(stems), names[made_up]) ||
    any(grepl("...", names[made_up], fixed = TRUE))
  if (renamed && anyDuplicated(stems) > 0L) {
    warn_irt(c(
      "The column names {.val {some_of(names, 5L)}} look like the responses of
       a first person.",
      i = "If the file has no header, read it again with
           {.code header = FALSE}."
    ))
  }
}

# The first row and the last three are compared with the rows that they would
# summarise, but only where they stand out from a sample of those.
check_no_total_row <- function(table) {
  n <- nrow(table)
  if (n < 5L) {
    return()
  }
  ends <- c(n - 2:0, 1L)
  numbers <- table_numbers(table, union(ends, sample_rows(table, 50L)))
  usual <- column_maxima(numbers[-(1:4), , drop = FALSE])
  for (end in 1:4) {
    values <- numbers[end, ]
    odd <- values > 2 * pmax(usual, 1) | values != trunc(values)
    if (sum(odd, na.rm = TRUE) >= max(2, sum(!is.na(values)) / 2)) {
      others <- if (ends[end] == 1L) 2:n else seq_len(ends[end] - 1L)
      check_not_summary(values, table_numbers(table, others), ends[end])
    }
  }
}

check_not_summary <- function(values, others, row) {
  agree <- list(
    totals = values == colSums(others, na.rm = TRUE),
    means = abs(values - colMeans(others, na.rm = TRUE)) <= 0.051 |
      # A spreadsheet may count the blanks as 0.
      abs(values - colSums(others, na.rm = TRUE) / nrow(others)) <= 0.051
  )
  for (kind in names(agree)) {
    if (isTRUE(mean(agree[[kind]], na.rm = TRUE) >= 2 / 3)) {
      abort_misread(c(
        "Row {row} holds the {kind} of the columns, such as
         {values[which(agree[[kind]])[1L]]} in
         {.val {names(which(agree[[kind]]))[1L]}}, not a person's responses.",
        i = "Remove it, as in {.code data[-{row}, ]}."
      ))
    }
  }
}

item_label_pattern <- "^(q|item|question)[ _.]?[0-9]+[a-z]?$"
person_label_pattern <-
  "^(id|person|subject|student|pupil|respondent|participant)[ _.]?[0-9]+$"

# Known items can score any number of persons, so there only names are a sign.
check_persons_in_rows <- function(table, rows, fixed_items) {
  if (ncol(table) <= nrow(table) || nrow(table) == 1L) {
    return()
  }
  cure <- "Transpose the scores with {.fn t}, without any column of item names.
           If the rows are persons after all, pass
           {.code irt_data(data, items = )} with the columns of the items."
  if (names_show_transposed(table, rows)) {
    abort_misread(c(
      "By their names, the table has its persons in columns and its items in
       rows.",
      i = cure
    ))
  }
  if (!fixed_items && ncol(table) >= max(50L, 3L * nrow(table) + 1L)) {
    inform_irt(c(
      "The table has {nrow(table)} rows and {ncol(table)} columns. Are its
       persons in columns?",
      i = cure
    ))
  }
}

names_show_transposed <- function(table, rows) {
  names <- colnames(table)
  mostly <- function(labels, pattern) {
    mean(matches_name(as.character(labels), pattern)) > 0.8
  }
  first <- table_column(table, 1L)
  labelled <- is_text(first) && all(is_word(column_text(first)))
  item_rows <- mostly(if (labelled) first else rows, item_label_pattern) ||
    (labelled && matches_name(names[1L], "^(item|question)s?$"))
  mostly(names[-1L], person_label_pattern) ||
    (item_rows && !mostly(names[-1L], item_label_pattern))
}
