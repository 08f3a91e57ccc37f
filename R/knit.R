#' Results in R Markdown
#'
#' Results print as tables in knitr documents, in HTML and PDF alike, rounded
#' and with their notes below. Labels show as they were typed, even if they look
#' like Markdown or HTML.
#'
#' @param x A result of one of the checks, or of [check_irt()].
#' @param rows Whole number of rows or findings to show, or `Inf`.
#' @param full `TRUE` to follow the findings with each check's plot, table and
#'   explanation, as in [irt_report()].
#' @param ... Passed by knitr, and not used.
#' @return Markdown, of class `knit_asis`.
#' @examples
#' set.seed(1)
#' items <- item_fit(simulate_responses(200, 5))
#' cat(knitr::knit_print(items))
#' @name knit_results
#' @importFrom knitr knit_print
#' @export
knit_print.irtcheck_result <- function(x, rows = 15L, ...) {
  as_markdown(markdown_table(x, rows), escape_markdown(result_notes(x)))
}

#' @export
knit_print.irtcheck_post <- function(x, rows = 15L, ...) {
  as_markdown(markdown_table(x$summary, rows))
}

#' @export
knit_print.irtcheck_mfrm_q3 <- function(x, rows = 15L, ...) {
  flags <- c("AbsQ3", "YenFlag", "MaraisFlag", "RelativeFlag")
  pairs <- ranked_level_pairs(x)
  as_markdown(
    markdown_table(pairs[setdiff(names(pairs), flags)], rows),
    if (nrow(pairs) > 0L) escape_markdown(level_q3_notes(x))
  )
}

#' @rdname knit_results
#' @export
knit_print.irtcheck_check <- function(x, rows = 15L, full = FALSE, ...) {
  as_markdown(
    if (check_flag(full)) "## Findings",
    markdown_findings(x, rows),
    if (full) knit_sections(report_sections(x), rows)
  )
}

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

markdown_table <- function(table, rows) {
  if (nrow(table) == 0L) {
    return("No rows.")
  }
  shown <- utils::head(tibble::as_tibble(table), rows)
  shown <- shown[setdiff(names(shown), hidden_columns(shown))]
  cells <- as.data.frame(Map(format_column, shown, names(shown)))
  numeric <- vapply(shown, is.numeric, NA)
  rule <- table_rule(cells, names(shown), numeric)
  cells[] <- lapply(cells, escape_markdown)
  cells[numeric] <- lapply(cells[numeric], keep_sign_attached)
  lines <- knitr::kable(
    cells, "pipe",
    col.names = escape_markdown(names(shown)), row.names = FALSE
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
  widths <- pmax(longest, nchar(names)) + 3L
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
  text <- if (is.logical(values)) {
    ifelse(values, "yes", "no")
  } else if (!is.double(values) || name %in% c("person", "df")) {
    as_text(values)
  } else if (grepl("^p$|p_adj$|^p_asymptotic$|^P(Adj)?$", name)) {
    format_p(values)
  } else {
    format_fixed(values, if (grepl("q3|ppp", tolower(name))) 3L else 2L)
  }
  replace(text, is.na(values), "")
}

markdown_findings <- function(check, rows) {
  shown <- utils::head(check$findings, rows)
  n_more <- nrow(check$findings) - nrow(shown)
  c(
    paste(escape_markdown(describe_check(check)), collapse = " "),
    sprintf("**Caution:** %s", escape_markdown(check$about$cautions)),
    escape_markdown(describe_verdict(check)),
    paste0(
      sprintf("1. %s\n", escape_markdown(finding_sentences(shown))),
      collapse = ""
    ),
    if (n_more > 0L) sprintf("%s more are not shown.", big_number(n_more)),
    describe_silent_checks(check)
  )
}
