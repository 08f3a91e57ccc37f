# How the consequences of misfit, and a repaired model, show.

#' @export
result_notes.irtcheck_impact <- function(x) {
  if (has_all_rows(x) && has_columns(x, "cause")) {
    c(
      if (nrow(x) == 1L) {
        "No cause of misfit was found, so there is nothing to repair."
      } else {
        "The first row is for all causes together, and each other as if that
         cause alone were ignored."
      },
      sprintf("The cut is at a total of %s.", result_info(x)[["cut"]]),
      describe_filled(result_info(x)[["n_filled"]]),
      if (sum(result_info(x)[["n_changed"]]) > 0L) {
        paste(describe_changes(x), "classify_persons() names them.")
      }
    )
  }
}

describe_changes <- function(impact) {
  n <- result_info(impact)[["n_changed"]]
  if (sum(n) > 0L) {
    sprintf(
      "Under the repair, %s would rise above the cut and %s fall below it.",
      count_of(n[["up"]], "person"), big_number(n[["down"]])
    )
  }
}

#' @export
autoplot.irtcheck_impact <- function(object, ...) {
  check_no_dots(...)
  info <- result_info(object)
  if (is.null(info[["plain"]])) {
    abort_irt("This table has lost its scores, so there is nothing to plot.")
  }
  shown <- evenly_spaced(length(info$plain), 2000L)
  r <- stats::cor(info$plain, info$repaired)
  scores <- data.frame(
    plain = scale(info$plain)[shown], repaired = scale(info$repaired)[shown]
  )
  ggplot2::ggplot(scores, ggplot2::aes(.data$plain, .data$repaired)) +
    ggplot2::geom_abline(colour = irt_colours[["replicated"]]) +
    ggplot2::geom_point(
      colour = irt_colours[["observed"]], alpha = 0.35, size = 1.1, na.rm = TRUE
    ) +
    ggplot2::labs(
      title = paste("Plain against repaired scores:", format_correlation(r)),
      x = "Plain score, in SDs", y = "Repaired score, in SDs",
      caption = paste0(
        "Each point is a person. On the line, the repair changes nothing.",
        if (length(shown) < length(info$plain)) "\n2,000 persons are shown."
      )
    ) +
    theme_irt()
}

impact_figure <- function(impact) {
  if (NROW(impact) > 1L && !is.na(impact$correlation[1L])) {
    figure_block(
      autoplot(impact), width = 5, height = 3.4,
      alt = sprintf(
        "Each person's plain score against their repaired one (%s).",
        format_correlation(impact$correlation[1L])
      )
    )
  }
}

# Without the columns that say nothing here.
impact_block <- function(impact) {
  if (NROW(impact) > 1L) {
    table <- tibble::as_tibble(impact)
    table$kind <- c("All together", cause_names(table$kind[-1L]))
    table_block(
      Filter(function(column) !all(is.na(column)), table),
      "What ignoring each cause does to the scores", "check$impact"
    )
  }
}

#' @export
print.irtcheck_repair <- function(x, ...) {
  NextMethod()
  mirrored <- result_info(x$causes)$mirrored
  keys <- result_info(x$causes)[["keys"]]
  print_notes(c(
    if (length(mirrored) > 0L) sprintf("Mirrored: %s.", toString(mirrored)),
    sprintf(
      "Keyed anew: %s as %s.", names(keys),
      vapply(keys, in_words, "", and = "or")
    ),
    "", describe_causes(x$causes),
    "$causes has the causes, and predict() gives the repaired scores."
  ))
  invisible(x)
}
