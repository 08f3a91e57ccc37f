# How rater effects show.

effect_columns <- c("level", "effect", "with", "size", "p_adj", "flagged")

# A rater has ten rows or so, of which few matter.
#' @export
print.irtcheck_rater_effects <- function(x, ...) {
  if (!has_all_rows(x) || !has_columns(x, effect_columns)) {
    return(NextMethod())
  }
  print_notes(describe_rater_flags(x))
  if (any(x$flagged)) {
    cat("\n")
    print_rounded(flagged_effects(x), 30L)
    cat("\n")
  }
  print_notes(c(
    rater_effect_notes(x),
    sprintf("tibble::as_tibble() shows all %s rows.", big_number(nrow(x)))
  ))
  invisible(x)
}

#' @export
knit_print.irtcheck_rater_effects <- function(x, rows = 15L, ...) {
  if (!has_all_rows(x) || !has_columns(x, effect_columns)) {
    return(NextMethod())
  }
  as_markdown(
    escape_markdown(describe_rater_flags(x)),
    if (any(x$flagged)) markdown_table(flagged_effects(x), rows),
    escape_markdown(rater_effect_notes(x))
  )
}

#' @export
result_notes.irtcheck_rater_effects <- function(x) {
  if (has_all_rows(x) && has_columns(x, effect_columns)) {
    c(describe_rater_flags(x), rater_effect_notes(x))
  }
}

flagged_effects <- function(x) {
  table <- tibble::as_tibble(x)[x$flagged, ]
  table$with[is.na(table$with)] <- ""
  table[intersect(c(effect_columns[1:5], "n"), names(table))]
}

describe_rater_flags <- function(x) {
  tested <- unique(x$level[!is.na(x$p_adj)])
  if (length(tested) == 0L) {
    return(note_untestable("there are too few ratings per person or rater"))
  }
  flagged <- unique(x$level[x$flagged])
  sprintf(
    "%s of %s of %s %s an effect other than severity%s",
    if (length(flagged) == 0L) "None" else big_number(length(flagged)),
    count_of(length(tested), "level"), result_info(x)$facet,
    if (length(flagged) > 1L) "show" else "shows",
    if (length(flagged) > 0L) ":" else "."
  )
}

effect_meanings <- c(
  central = "central: the scores' SD over what the model expects.",
  extreme = "extreme: the scores' SD over what the model expects.",
  halo = "halo: the excess correlation of one person's residuals.",
  erratic = "erratic: infit over what the model expects.",
  bias = "bias: logits, where above 0 is harsher.",
  reversed = "reversed: the correlation with the other raters' scores."
)

rater_effect_notes <- function(x) {
  info <- result_info(x)
  tested <- !is.na(x$p_adj)
  if (!any(tested)) {
    return(NULL)
  }
  meanings <- effect_meanings[names(effect_meanings) %in% x$effect[x$flagged]]
  n_untested <- length(setdiff(x$level, x$level[tested]))
  never <- setdiff(names(effect_meanings), c(x$effect[tested], "reversed"))
  c(
    sprintf("Size of %s", meanings),
    if (length(info$dependent) > 0L) {
      sprintf("These pairs agree too well: %s.", list_labels(info$dependent))
    },
    if (n_untested > 0L) {
      sprintf("%s could not be tested.", count_of(n_untested, "more level"))
    },
    if (length(never) > 0L) {
      sprintf("Not testable with this design and model: %s.", toString(never))
    },
    note_run(info)
  )
}

#' @export
autoplot.irtcheck_rater_effects <- function(object, max_levels = 60L, ...) {
  check_plottable(object, effect_columns)
  levels <- unique(object$level)
  by_evidence <- unique(object$level[order(object$p_adj)])
  shown <- intersect(levels, utils::head(by_evidence, check_count(max_levels)))
  points <- effect_points(object[object$level %in% shown, ])
  points$level <- factor(points$level, rev(shown))
  absent <- unique(points[c("panel", "absent")])
  ggplot2::ggplot(points, ggplot2::aes(.data$size, .data$level)) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$absent), absent,
      colour = "grey60"
    ) +
    # Without this range, noise would fill a panel as a real effect does.
    ggplot2::geom_blank(ggplot2::aes(x = .data$absent + .data$reach)) +
    ggplot2::geom_blank(ggplot2::aes(x = .data$absent - .data$reach)) +
    flagged_points(size = if (length(shown) < crowded_from) 2.2 else 1.3) +
    name_biases(points[points$flagged & !is.na(points$with), ]) +
    ggplot2::facet_wrap("panel", nrow = 1L, scales = "free_x") +
    ggplot2::scale_x_continuous(NULL, n.breaks = 3L, guide = thinned_axis()) +
    ggplot2::scale_y_discrete(
      NULL, labels = shorten_labels, guide = thinned_axis()
    ) +
    ggplot2::labs(title = "Rater effects", caption = paste(c(
      "The line marks no effect, and flags p_adj of at most 0.05.",
      note_shown(length(shown), length(levels))
    ), collapse = " ")) +
    theme_by_row(length(shown)) +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(14, "pt"))
}

# Central and extreme are two ends of one size, and share a panel.
effect_points <- function(effects) {
  panels <- c(
    "Severity\n(logits)", "Central < 1,\nextreme > 1", "Halo\n(correlation)",
    "Erratic\n(infit ratio)", "Bias (logits,\nharsher > 0)",
    "Reversed\n(correlation)"
  )
  points <- as.data.frame(effects)[effect_columns]
  points <- points[is.finite(points$size), ]
  points <- points[order(points$flagged), ]
  panel <- c(1L, 2L, 2:6)[match(points$effect, rater_effect_names)]
  points$panel <- factor(panels[panel], panels)
  points$absent <- c(0, 1, 0, 1, 0, 0)[panel]
  points$reach <- c(0.5, 0.25, 0.2, 0.4, 0.5, 1)[panel]
  points$flag <- flag_factor(points$flagged)
  points[!duplicated(points[c("level", "panel", "size")], fromLast = TRUE), ]
}

name_biases <- function(points) {
  ggplot2::geom_text(
    ggplot2::aes(label = shorten_labels(.data$with, 12L)), points,
    size = 2.6, vjust = -0.9, hjust = "inward", check_overlap = TRUE,
    colour = irt_colours[["ink"]]
  )
}
