# How every result table prints, with notes on what to look at.

# Lines that print() adds below the table, to say what to look at. A method
# must bear filtered rows, and returns NULL if its columns are gone.
result_notes <- function(x) {
  UseMethod("result_notes")
}

#' @export
result_notes.default <- function(x) {
  NULL
}

#' @export
print.irtcheck_result <- function(x, ...) {
  hidden <- hidden_columns(x)
  table <- x
  class(table) <- grep("^irtcheck_", class(x), value = TRUE, invert = TRUE)
  print(table[setdiff(names(x), hidden)], ...)
  print_notes(c(
    if (length(hidden) > 0L) paste0("Not shown: ", toString(hidden), "."),
    notes_by_id(x)
  ))
  invisible(x)
}

# The column in which bind_rows(.id = ) says where each row came from: one of
# text that stands before the result's own.
bound_id <- function(x) {
  own <- result_info(x)[["columns"]]
  added <- ncol(x) > 1L && length(own) > 0L && !names(x)[1L] %in% own
  if (added && is.character(x[[1L]])) names(x)[1L]
}

is_bound <- function(x) {
  !is.null(bound_id(x))
}

# Bound results keep what the first one knew of its analysis, which says nothing
# of the others. So each is only said to have its flags.
notes_by_id <- function(x) {
  name <- bound_id(x)
  if (is.null(name) || has_all_rows(x)) {
    return(result_notes(x))
  }
  if (has_columns(x, "p_adj")) {
    id <- factor(x[[name]], unique(x[[name]]))
    sprintf(
      "%s %s: p_adj <= %g in %d of %s.", name, levels(id), flag_level,
      tapply(is_flagged(x$p_adj), id, sum), count_of(c(table(id)), "row")
    )
  }
}

# Quantiles would push the verdict off the screen.
hidden_columns <- function(x) {
  if (ncol(x) > 10L) grep("_q[0-9]{3}$", names(x), value = TRUE)
}

print_notes <- function(notes) {
  notes <- gsub("\\s+", " ", notes)
  writeLines(strwrap(notes, width = getOption("width"), exdent = 2L))
}

print_listed <- function(entries, exdent, indent = 0L) {
  writeLines(
    strwrap(entries, getOption("width"), indent = indent, exdent = exdent)
  )
}

#' @export
plot.irtcheck_result <- function(x, ...) {
  autoplot(x, ...)
}

check_plottable <- function(x, columns) {
  check_columns(x, columns, "object")
  if (nrow(x) == 0L) abort_irt("There are no rows to plot.")
}

# "2 of 15 pairs have p_adj <= 0.05: ...", and what that rests on. Rows that
# were picked from the `whole` are no count of what was tested.
note_flagged <- function(labels, p_adj, unit, info, untestable = NULL,
                         whole = TRUE) {
  if (!is.null(untestable)) {
    return(note_untestable(untestable))
  }
  flagged <- labels[order(p_adj)][is_flagged(sort(p_adj, na.last = TRUE))]
  c(
    if (whole) {
      sprintf(
        "%d of %s %s p_adj <= %g%s", length(flagged),
        count_of(sum(!is.na(p_adj)), unit),
        if (length(flagged) == 1L) "has" else "have", flag_level,
        if (length(flagged) > 0L) paste(":", list_labels(flagged, 5L)) else "."
      )
    } else {
      note_picked(flagged, "p_adj")
    },
    if (whole && anyNA(p_adj)) {
      sprintf("%s more could not be tested.", big_number(sum(is.na(p_adj))))
    },
    if (!is.null(info)) note_run(info)
  )
}

note_picked <- function(flagged, p) {
  sprintf(
    "In these rows, which are not the whole result, %s <= %g for %s.", p,
    flag_level, if (length(flagged) > 0L) list_labels(flagged, 5L) else "none"
  )
}

# Only a routed design's tests given the abilities allow for estimating these.
note_conservative <- function(info) {
  if (identical(info$method, "theta") && !isTRUE(info$routed)) {
    "This test is conservative; method = \"conditional\" holds its level."
  }
}

note_routed <- function(info) {
  if (isTRUE(info$routed)) "For a routed design this test is conservative."
}

note_untestable <- function(reason) {
  sprintf("Nothing could be tested: %s.", reason)
}

note_cautions <- function(info) {
  sprintf("Caution: %s", info$cautions)
}

has_all_rows <- function(x) {
  identical(nrow(x), result_info(x)$n_rows)
}

note_run <- function(info) {
  c(
    paste0("From ", describe_run(info), "."),
    if (info$unusable > 0L) {
      sprintf("%d more replicates could not be fitted.", info$unusable)
    },
    if (1 / (info$n_draws + 1) > flag_level) {
      "These are too few for any p-value to reach that level."
    },
    note_cautions(info)
  )
}

describe_run <- function(info) {
  if (isTRUE(info$ability_draws)) {
    return(paste(count_of(info$n_draws, "draw"), "of the persons' abilities"))
  }
  sprintf(
    "%s %s%s, given %s", big_number(info$n_draws),
    paste0(
      if (info$bootstrap) "bootstrap replicate" else "posterior draw",
      if (info$n_draws != 1L) "s"
    ),
    describe_sample(info),
    if (info$method == "theta") "the abilities" else "the total scores"
  )
}

describe_sample <- function(info) {
  if (is.null(info[["sampled"]])) {
    return("")
  }
  sprintf(", rescaled from a sample of %s persons", big_number(info$sampled))
}

# ------------------------------------------------------------------------------
# dplyr gives a grouped table classes of its own, at every step. These methods
# put a result's back, so that it still prints its notes and plots.

# Only grouped results have the class "irtcheck_grouped", and so its methods.
as_result_like <- function(table, result) {
  own <- grep("^irtcheck_", class(result), value = TRUE)
  own <- setdiff(own, "irtcheck_grouped")
  if (!is.data.frame(table)) {
    return(table)
  }
  grouped <- inherits(table, c("grouped_df", "rowwise_df"))
  attr(table, "info") <- result_info(result)
  class(table) <- c(
    if (grouped) "irtcheck_grouped", own,
    grep("^irtcheck_", class(table), value = TRUE, invert = TRUE)
  )
  table
}

#' @exportS3Method dplyr::group_by
group_by.irtcheck_result <- function(.data, ...) {
  as_result_like(NextMethod(), .data)
}

#' @exportS3Method dplyr::rowwise
rowwise.irtcheck_result <- function(data, ...) {
  as_result_like(NextMethod(), data)
}

#' @exportS3Method dplyr::ungroup
ungroup.irtcheck_grouped <- function(x, ...) {
  as_result_like(NextMethod(), x)
}

#' @exportS3Method dplyr::dplyr_row_slice
dplyr_row_slice.irtcheck_grouped <- function(data, ...) {
  as_result_like(NextMethod(), data)
}

#' @exportS3Method dplyr::dplyr_col_modify
dplyr_col_modify.irtcheck_grouped <- function(data, ...) {
  as_result_like(NextMethod(), data)
}

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.irtcheck_grouped <- function(data, template) {
  as_result_like(NextMethod(), template)
}

#' @export
`[.irtcheck_grouped` <- function(x, ...) {
  as_result_like(NextMethod(), x)
}

#' @export
`names<-.irtcheck_grouped` <- function(x, value) {
  as_result_like(NextMethod(), x)
}

# ------------------------------------------------------------------------------
# For tables with one row per draw and unit, and too many units to show.

# `unit` numbers the `labels`, and `badness` takes their compare_draws().
plot_worst_units <- function(draw, unit, observed, replicated, labels,
                             statistic, badness) {
  draws <- spread_draws(draw, unit, observed, replicated)
  figures <- compare_draws(draws$observed, draws$replicated)
  ranked <- order(-badness(figures), na.last = NA)
  if (length(ranked) == 0L) abort_irt("There are no values to plot.")
  shown <- utils::head(ranked, most_distributions)
  plot_distributions(
    take_units(draws, shown), labels[shown], NULL, statistic, length(labels)
  )
}
