# How item fit shows: each item's infit against the range of its replicates.

#' @export
autoplot.irtcheck_item_fit <- function(object, ...) {
  check_plottable(object, c("item", "infit", "p_adj"))
  range <- result_info(object)$range
  items <- data.frame(
    item = factor(object$item, rev(unique(object$item))),
    infit = object$infit, flag = flag_factor(is_flagged(object$p_adj)),
    range[match(object$item, range$item), c("low", "high")]
  )
  many <- nrow(items) >= crowded_from
  ggplot2::ggplot(items, ggplot2::aes(.data$infit, .data$item)) +
    ggplot2::geom_vline(xintercept = 1, colour = "grey75") +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$low, xmax = .data$high),
      colour = irt_colours[["replicated"]], alpha = 0.5,
      linewidth = if (many) 1 else 3, na.rm = TRUE
    ) +
    flagged_points(size = if (many) 1.3 else 2.5) +
    name_flagged_rows(items) +
    ggplot2::scale_y_discrete(
      NULL,
      labels = shorten_labels, guide = thinned_axis()
    ) +
    ggplot2::labs(
      title = paste(unit_name(object), "fit"),
      x = "Infit (above 1: noisier than expected)",
      caption = "Bars hold 95% of the replicates. Flags mark an adjusted p
of at most 0.05."
    ) +
    name_part(object) +
    theme_by_row(nrow(items))
}

#' @export
result_notes.irtcheck_item_fit <- function(x) {
  info <- result_info(x)
  if (has_columns(x, c("item", "p_adj"))) {
    c(
      note_flagged(
        x$item, x$p_adj, if (is.null(info$facet)) "item" else "level", info,
        if (has_all_rows(x)) untestable_items(x$p_adj, info), has_all_rows(x)
      ),
      note_shapes(x),
      if (is.null(info$facet) && any(!is.na(x$p_adj))) {
        note_free_slopes(info) %||% note_routed(info) %||%
          note_conservative(info)
      }
    )
  }
}

note_free_slopes <- function(info) {
  if (isTRUE(info$free_slopes)) {
    paste(
      "Fitted slopes absorb most of the infit, so its test is conservative.",
      if (isTRUE(info$asymptotes)) {
        "So is that of the curves' shape, where asymptotes are fitted too."
      } else if (!isTRUE(info$routed)) {
        "That of the curves' shape is not."
      }
    )
  }
}

note_shapes <- function(x) {
  if (any(!is.na(x[["p_shape"]]))) {
    flagged <- x$item[is_flagged(x$p_shape)]
    if (!has_all_rows(x)) {
      return(if (length(flagged) > 0L) note_picked(flagged, "p_shape"))
    }
    if (length(flagged) == 0L) {
      return("No curve has p_shape <= 0.05.")
    }
    sprintf("Curves with p_shape <= 0.05: %s", list_labels(flagged))
  }
}
