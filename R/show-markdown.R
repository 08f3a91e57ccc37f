# Text and tables as Markdown, with labels kept as they were typed.

as_markdown <- function(...) {
  knitr::asis_output(paste0("\n\n", paste(c(...), collapse = "\n\n"), "\n\n"))
}

# Character references are the one escape that every Markdown reader takes
# everywhere: a backslash would turn brackets into mathematics.
escape_markdown <- function(text) {
  text <- gsub("\\s+", " ", as.character(text))
  special <- gregexpr(
    "[][\\\\`*_{}<>|#$&~^@!\"']|-(?=-)|[.](?=[.])|:(?=\\S)|^[-+](?= )", text,
    perl = TRUE
  )
  regmatches(text, special) <- lapply(regmatches(text, special), function(x) {
    sprintf("&#%d;", vapply(x, utf8ToInt, 1L))
  })
  text
}

markdown_table <- function(table, rows, headings = NULL) {
  if (nrow(table) == 0L) {
    return("No rows.")
  }
  shown <- utils::head(tibble::as_tibble(table), rows)
  shown <- shown[setdiff(names(shown), hidden_columns(shown))]
  cells <- as.data.frame(Map(format_column, shown, names(shown)))
  numeric <- vapply(shown, is.numeric, NA)
  headings <- headings %||% names(shown)
  rule <- table_rule(cells, headings, numeric)
  cells[] <- lapply(cells, escape_markdown)
  cells[numeric] <- lapply(cells[numeric], keep_sign_attached)
  lines <- knitr::kable(
    cells, "pipe",
    col.names = escape_markdown(headings), row.names = FALSE
  )
  lines[2L] <- rule
  c(
    paste(lines, collapse = "\n"),
    if (nrow(shown) < nrow(table)) {
      sprintf("The first %d of %s rows.", nrow(shown), big_number(nrow(table)))
    }
  )
}

# The line under a table's head, whose dashes share out the page's width. Long
# labels can wrap and numbers cannot, so the labels get what is left.
table_rule <- function(cells, names, numeric, page = 100L) {
  longest <- vapply(cells, function(x) max(nchar(x)), 1L)
  words <- vapply(strsplit(names, " "), function(x) max(nchar(x), 0L), 1L)
  widths <- pmax(longest, words) + 3L
  left <- (page - sum(widths[numeric])) / max(sum(!numeric), 1L)
  widths[!numeric] <- pmin(widths[!numeric], max(left, 10L))
  dashes <- strrep("-", widths - 1L)
  columns <- ifelse(numeric, paste0(dashes, ":"), paste0(":", dashes))
  paste0("|", paste(columns, collapse = "|"), "|")
}

# LaTeX would break a line after a minus sign.
keep_sign_attached <- function(numbers) {
  if (!knitr::is_latex_output()) {
    return(numbers)
  }
  sub("(-[0-9.]*[0-9])", "\\\\mbox{\\1}", numbers)
}

format_column <- function(values, name) {
  has_three_digits <- grepl("q3|ppp|^se$|^rmsd", tolower(name))
  text <- if (is.logical(values)) {
    ifelse(values, "yes", "no")
  } else if (!is.double(values) || name %in% c("person", "df")) {
    as_text(values)
  } else if (grepl("^p$|p_adj$|^p_(asymptotic|shape|slope)$|^P(Adj)?$", name)) {
    format_p(values)
  } else {
    format_fixed(values, if (has_three_digits) 3L else 2L)
  }
  replace(text, is.na(values), "")
}
