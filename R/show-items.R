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
      note_shapes(x), note_levels(x),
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

note_levels <- function(x) {
  flagged <- x$item[is_flagged(x[["p_level"]])]
  if (length(flagged) == 0L) {
    NULL
  } else if (has_all_rows(x)) {
    sprintf("Levels with p_level <= 0.05: %s", list_labels(flagged))
  } else {
    note_picked(flagged, "p_level")
  }
}

# ------------------------------------------------------------------------------
# How the items' observed and expected curves show.

#' @export
result_notes.irtcheck_curves <- function(x) {
  note_run(result_info(x))
}

#' @export
autoplot.irtcheck_curves <- function(object, trait = NULL, ...) {
  check_plottable(
    object, c("item", "n", "theta", "observed", "expected", "lower", "upper")
  )
  curves <- as.data.frame(object)
  shown <- furthest_curves(curves)
  curves <- curves[curves$item %in% shown, ]
  curves$item <- factor(curves$item, shown)
  by_level <- has_columns(curves, "level")
  level <- curves[["level"]] %||% ""
  curves$level <- factor(level, unique(level))
  ggplot2::ggplot(curves, ggplot2::aes(.data$theta, group = .data$level)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      fill = irt_colours[["replicated"]], alpha = 0.35
    ) +
    ggplot2::geom_line(ggplot2::aes(y = .data$expected), colour = "grey40") +
    observed_curves(
      by_level, result_info(object)$covariate, nlevels(curves$level)
    ) +
    item_panels() +
    ggplot2::labs(
      title = "Item curves", x = name_trait(trait, result_info(object)),
      y = "Mean score, from 0",
      caption = paste(
        "Points are observed. The band around the expected line holds 95% of",
        "the replicates.",
        note_shown(length(shown), length(unique(object$item)))
      )
    ) +
    theme_irt() +
    ggplot2::theme(legend.position = "top") +
    panels_apart()
}

# In their own order, the items whose points lie furthest from their lines.
furthest_curves <- function(curves) {
  items <- unique(curves$item)
  z <- (curves$observed - curves$expected) / (curves$upper - curves$lower)
  distance <- tapply(z^2, match(curves$item, items), mean, na.rm = TRUE)
  items[sort(utils::head(order(-distance), most_panels))]
}

observed_curves <- function(by_level, name, n_levels) {
  if (!by_level) {
    return(ggplot2::geom_point(
      ggplot2::aes(y = .data$observed),
      colour = irt_colours[["observed"]]
    ))
  }
  list(
    ggplot2::geom_point(ggplot2::aes(
      y = .data$observed, colour = .data$level, shape = .data$level
    )),
    ggplot2::scale_colour_manual(
      name, values = rep_len(group_colours, n_levels)
    ),
    ggplot2::scale_shape_manual(
      name, values = rep_len(c(16L, 17L, 15L, 18L, 8L), n_levels)
    )
  )
}
