#' Results in R Markdown and Quarto
#'
#' Results print as text and tables in R Markdown and Quarto documents, for
#' HTML, Word and PDF alike. Labels show as they were typed, even if they look
#' like Markdown or HTML.
#'
#' A result of [check_irt()] prints its verdict and causes. For more, call
#' `knitr::knit_print(check, full = TRUE)` in a chunk, or name some `parts` and
#' write your own text between them. There is a template for a validation
#' report: in RStudio, New File, R Markdown, From Template; or
#' `rmarkdown::draft("my.Rmd", "irtcheck-report", "irtcheck")`.
#'
#' @param x A result of one of the checks, or of [check_irt()].
#' @param rows Whole number of rows or findings to show, or `Inf`. In a check's
#'   parts, tables of items are always complete.
#' @param full `TRUE` for all that [irt_report()] writes.
#' @param parts Character vector, in place of `full`: any of `"summary"`,
#'   `"causes"`, `"scale"`, `"checks"` and `"methods"`.
#' @param level Whole number: the level of the parts' headings.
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
knit_print.irtcheck_check <- function(x, rows = 15L, full = FALSE, parts = NULL,
                                      level = 2L, ...) {
  parts <- parts %||% if (check_flag(full)) report_parts else "summary"
  parts <- vapply(parts, check_choice, "", report_parts, "parts")
  level <- min(check_count(level), 6L)
  as_markdown(markdown_blocks(report_blocks(x, parts, rows), rows, level))
}

#' @export
knit_print.irtcheck_causes <- function(x, rows = 15L, ...) {
  if (!has_columns(x, c("cause", "kind", "severity", "text", "remedy"))) {
    return(NextMethod())
  }
  info <- result_info(x)
  as_markdown(markdown_blocks(rows = rows, level = 2L, blocks(
    if (has_all_rows(x)) text_block(describe_causes(x), info$notes),
    cause_list(x), text_block(info$method_note, note_cautions(info))
  )))
}

#' @export
knit_print.irtcheck_scale <- function(x, ...) {
  columns <- setdiff(names(x$items), constant_columns(x))
  as_markdown(
    escape_markdown(c(scale_heading(x), scale_sentences(x), x$about$notes)),
    markdown_table(x$items[columns], Inf)
  )
}

#' @export
knit_print.irtcheck_revision <- function(x, ...) {
  content <- blocks(
    list_block(x$changes$change), text_block(describe_revision(x))
  )
  as_markdown(markdown_blocks(content, Inf, 2L))
}
