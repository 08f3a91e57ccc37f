# How the options of multiple-choice items show.

#' @export
result_notes.irtcheck_options <- function(x) {
  if (!has_columns(x, "item")) {
    return(NULL)
  }
  found <- result_info(x)$miskeyed
  found <- found[names(found) %in% x$item]
  if (length(found) == 0L) {
    return(if (has_all_rows(x)) "No other option behaves as the right one.")
  }
  sprintf("In %s, %s.", names(found), vapply(found, describe_rival, ""))
}

#' @export
autoplot.irtcheck_options <- function(object, ...) {
  check_no_dots(...)
  check_plottable(object, c("item", "option", "keyed"))
  items <- unique(object$item)
  doubted <- intersect(items, names(result_info(object)$miskeyed))
  shown <- intersect(items, utils::head(union(doubted, items), most_panels))
  curves <- curves_by_role(object[object$item %in% shown, ])
  last <- stats::ave(curves$rest, curves$item, FUN = max)
  ends <- curves[curves$rest == last, ]
  style <- function(values) rlang::set_names(unname(values), option_roles)
  ggplot2::ggplot(curves, ggplot2::aes(
    .data$rest, .data$share, group = .data$option, colour = .data$role
  )) +
    ggplot2::geom_line(ggplot2::aes(linetype = .data$role)) +
    ggplot2::geom_text(
      ggplot2::aes(label = shorten_labels(.data$option, 9L)),
      data = ends[order(ends$role, -ends$share), ], size = 2.8, hjust = -0.4,
      check_overlap = TRUE, show.legend = FALSE
    ) +
    ggplot2::scale_colour_manual(
      NULL, values = style(irt_colours[c("observed", "flagged", "replicated")])
    ) +
    ggplot2::scale_linetype_manual(
      NULL, values = style(c("solid", "42", "solid"))
    ) +
    ggplot2::scale_x_continuous(
      n.breaks = 4L, expand = ggplot2::expansion(c(0.04, 0.14))
    ) +
    ggplot2::scale_y_continuous(breaks = c(0, 0.5, 1), limits = c(0, 1)) +
    item_panels() +
    ggplot2::labs(
      title = "Who chooses each option", x = "Total on the other items",
      y = "Share", caption = paste(
        "Persons are in five groups. Only a right option should rise.",
        note_shown(length(shown), length(items))
      )
    ) +
    theme_irt() +
    ggplot2::theme(legend.position = "top")
}

option_roles <- c("Key", "Behaves as right", "Other")

curves_by_role <- function(options) {
  info <- result_info(options)
  curves <- merge(info$curves, options[c("item", "option", "keyed")])
  rivals <- vapply(info$miskeyed, `[[`, "", "rival")
  is_rival <- (curves$option == rivals[curves$item]) %in% TRUE
  role <- option_roles[ifelse(curves$keyed, 1L, 3L - is_rival)]
  curves$role <- factor(role, intersect(option_roles, role))
  curves$item <- factor(curves$item, unique(options$item))
  curves
}

option_figure <- function(options, item) {
  own <- if (!is.null(options)) options[options$item %in% item, ]
  if (NROW(own) > 0L) {
    figure_block(
      autoplot(own) + ggplot2::facet_null(), width = 5, height = 3,
      alt = paste(
        "Each option's share by the rest of the test.", result_notes(own)
      )
    )
  }
}

option_section <- function(options) {
  if (is.null(options)) {
    return(NULL)
  }
  items <- unique(options$item)
  folded(
    "Options",
    text_block(
      "Those who choose the key should do best on the rest of the test, so its
       correlation should be the one that is positive.", result_notes(options)
    ),
    panel_figure(
      autoplot(options), min(length(items), most_panels),
      "Each option's share by the rest of the test, in a panel for each item.
       The table below has their figures."
    ),
    table_block(options, "Options", "check$options"),
    status = flag_status(
      items %in% names(result_info(options)$miskeyed), nzchar(items), "key"
    )
  )
}
