# For each cause, the one plot that shows it.

cause_figure <- function(check, cause, members) {
  kind <- cause_kind(cause$kind)
  effect <- effect_figure(check[["effects"]], cause$kind, members)
  own <- switch(kind$figure,
    reversed = effect %||% reversed_figure(check, members),
    options = option_figure(check[["options"]], members),
    curve = curve_figure(check[["curves"]], members),
    pair = pair_figure(check, members, cause$size),
    set = set_figure(excess_pairs(check), members),
    dif = dif_cause_figure(check[["dif"]], cause$covariate, members),
    respondents = patterns_figure(check, cause) %||% person_figure(
      check$persons
    ),
    level = level_figure(check, cause, members),
    effect = effect
  )
  figure <- own %||% item_figure(check$items)
  figure$plot <- figure$plot + ggplot2::labs(title = NULL)
  # Only these two are drawn apart from the causes that were found before.
  if (cause$cause > 1L && !kind$figure %in% c("pair", "effect")) {
    figure$caption <- paste(figure$caption, "Other causes can show here too.")
  }
  figure
}

# A total holds the item itself, which flattens a falling curve. Its relation to
# the rest shows more.
reversed_figure <- function(check, item) {
  items <- check$items
  gamma <- items[["gamma"]][items$item %in% item]
  if (!isTRUE(gamma < 0)) {
    return(curve_figure(check[["curves"]], item))
  }
  marked_figure(
    rlang::set_names(items$gamma, items$item), item, "This item",
    "Association with the other items' total (gamma)",
    "An item left of 0 runs against the others.",
    sprintf(
      "Each item's association with the rest. That of %s is %s, and the median
       %s.", item, format_fixed(gamma, 2L),
      format_fixed(stats::median(items$gamma, na.rm = TRUE), 2L)
    )
  )
}

# A point for each of the named `values`, with the `members` marked.
marked_figure <- function(values, members, name, axis, caption, alt) {
  values <- sort(values)
  items <- data.frame(
    item = factor(names(values), names(values)), value = c(values),
    flag = factor(names(values) %in% members, c(FALSE, TRUE), c("Others", name))
  )
  plot <- ggplot2::ggplot(items, ggplot2::aes(.data$value, .data$item)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    flagged_points(size = if (nrow(items) < crowded_from) 2.5 else 1.2) +
    ggplot2::geom_point(
      data = items[items$flag == name, ], size = 2.5, shape = 17L,
      colour = irt_colours[["flagged"]]
    ) +
    ggplot2::scale_y_discrete(NULL, labels = shorten_labels) +
    ggplot2::labs(x = axis, caption = caption) +
    theme_by_row(nrow(items))
  if (nrow(items) < crowded_from) {
    return(figure_block(plot, alt, 5, rows_height(nrow(items), 1.3, 0.15)))
  }
  ranked <- ggplot2::theme(
    axis.text.y = ggplot2::element_blank(),
    panel.grid.major.y = ggplot2::element_blank()
  )
  plot <- plot + ranked + ggplot2::coord_cartesian(clip = "off")
  figure_block(plot, alt, 5, 3)
}

# A style has no pattern of its own to show.
patterns_figure <- function(check, cause) {
  pattern <- intersect(
    cause_kind(cause$kind)$classes, check$persons[["pattern"]]
  )
  if (length(pattern) == 1L) {
    screen <- screen_persons(check)
    own <- screen[screen$pattern %in% pattern, ]
    figure_block(
      autoplot(own), sprintf(
        "The answers of persons whose likeliest pattern is %s, a row for each.",
        pattern
      ),
      height = rows_height(min(nrow(own), most_patterns_shown), 1.8, 0.11)
    )
  }
}

# Only a wrong mean shows in the table of items.
level_figure <- function(check, cause, members) {
  details <- result_info(check$causes)[["details"]][[cause$cause]]
  items <- check$items
  if (!is.null(details$part)) items <- check$parts[[details$part]]$items
  off <- rlang::set_names(items$mean - items$mean_rep, items$item)
  if (identical(details$aspect, "mean")) {
    marked_figure(
      off, members, "This cause", "Mean score, less what the model expects",
      "Items right of 0 are easier than the model has them.",
      sprintf(
        "Each item's mean score less its expected one. For %s that is %s.",
        members[1L], format_fixed(off[[members[1L]]], 2L)
      )
    )
  }
}

curve_figure <- function(curves, item) {
  own <- if (!is.null(curves)) curves[curves$item %in% item, ]
  if (NROW(own) < 2L) {
    return(NULL)
  }
  ends <- format_fixed(
    c(own$observed[c(1L, nrow(own))], own$expected[c(1L, nrow(own))]), 2L
  )
  figure_block(
    autoplot(own) + ggplot2::facet_null(),
    sprintf(
      "Mean score on %s by ability. From the lowest group to the highest it goes
       from %s to %s, where the model expects %s to %s.",
      item, ends[1L], ends[2L], ends[3L], ends[4L]
    ),
    width = 5, height = 2.8
  )
}

# Q3 less its replicates' mean. The search's own are free of reversed items.
excess_pairs <- function(check) {
  pairs <- result_info(check$causes)[["pairs"]]
  if (is.null(pairs)) {
    pairs <- common_pairs(check$q3)
    pairs <- data.frame(pairs[c("item_1", "item_2")], excess = pairs$q3_diff)
  }
  as.data.frame(pairs)[!is.na(pairs$excess), ]
}

# The pairs are from before any cause was dealt with. Where other causes hid or
# swelled this one, they would not show its `size`.
pair_figure <- function(check, members, size) {
  pairs <- excess_pairs(check)
  is_own <- pairs$item_1 %in% members & pairs$item_2 %in% members
  excess <- pairs$excess[is_own]
  if (length(excess) != 1L) {
    return(NULL)
  }
  buried <- sum(pairs$excess > excess) >= sum(check$causes$kind == "dependent")
  shifted <- isTRUE(abs(excess - size) > size / 3)
  if (!is_rating_check(check) && (buried || shifted)) {
    return(lone_pair_figure(check$q3, members, size))
  }
  plot <- ggplot2::ggplot(pairs, ggplot2::aes(.data$excess)) +
    ggplot2::geom_histogram(
      bins = 40L, fill = irt_colours[["replicated"]], colour = "white",
      linewidth = 0.2
    ) +
    ggplot2::geom_vline(
      xintercept = excess, colour = irt_colours[["flagged"]], linewidth = 0.9
    ) +
    ggplot2::annotate(
      "text", excess, Inf,
      label = "  This pair  ", hjust = "inward", vjust = 1.5, size = 3.5
    ) +
    ggplot2::scale_y_continuous(breaks = function(x) unique(round(pretty(x)))) +
    ggplot2::labs(
      x = "Q3 above what the model expects", y = "Pairs",
      caption = "The bars count all pairs. Under the model they lie around 0."
    ) +
    theme_irt()
  figure_block(plot, width = 5, height = 2.6, alt = sprintf(
    "Histogram of excess Q3 for %s. This pair is at %s, and the median at %s.",
    count_of(nrow(pairs), "pair"), format_fixed(excess, 2L),
    format_fixed(stats::median(pairs$excess), 2L)
  ))
}

lone_pair_figure <- function(q3, members, size) {
  own <- q3[q3$item_1 %in% members & q3$item_2 %in% members, ]
  reach <- (own$q3_diff_q975 - own$q3_diff_q025) / 2
  plot <- ggplot2::ggplot(data.frame(size), ggplot2::aes(.data$size, "")) +
    ggplot2::annotate(
      "linerange", xmin = -reach, xmax = reach, y = "", linewidth = 6,
      colour = irt_colours[["replicated"]], alpha = 0.5
    ) +
    ggplot2::geom_point(
      colour = irt_colours[["flagged"]], shape = 17L, size = 3
    ) +
    ggplot2::labs(
      x = "Q3 above what the model expects", y = NULL,
      caption = "The triangle is this pair, apart from the causes found before
                 it. The bar holds about 95% of what chance gives one pair."
    ) +
    theme_irt()
  figure_block(plot, width = 5, height = 1.2, alt = sprintf(
    "This pair's excess Q3 of %s, against a chance range of %s around 0.",
    format_fixed(size, 2L), format_fixed(reach, 2L)
  ))
}

set_figure <- function(pairs, members) {
  item <- c(pairs$item_1, pairs$item_2)
  with_set <- c(pairs$item_2, pairs$item_1) %in% members
  means <- sort(tapply(rep(pairs$excess, 2L)[with_set], item[with_set], mean))
  is_own <- names(means) %in% members
  if (!any(is_own) || all(is_own)) {
    return(NULL)
  }
  marked_figure(
    means, members, "This set", "Mean excess Q3 with the set's items",
    "Items that share something beyond the trait lie to the right. Under the
     model all scatter around 0.",
    sprintf(
      "Each item's mean excess Q3 with the set. It averages %s for the set's own
       items, and %s for the others.",
      format_fixed(mean(means[is_own]), 2L),
      format_fixed(mean(means[!is_own]), 2L)
    )
  )
}

dif_cause_figure <- function(dif, covariate, item, most = 25L) {
  rows <- if (!is.null(dif)) dif[dif$covariate %in% covariate, ]
  own <- which(rows$item %in% item & !is.na(rows$effect))
  if (length(own) != 1L) {
    return(NULL)
  }
  shown <- rows[sort(union(own, evenly_spaced(nrow(rows), most))), ]
  plot <- autoplot(shown) + ggplot2::geom_point(
    data = function(items) items[items$item == item, ], shape = 1L, size = 6
  )
  n_panels <- nlevels(plot$data$panel)
  figure_block(
    plot + ggplot2::labs(caption = paste(
      "The circle marks this item, and lines are 95% intervals.",
      note_shown(nrow(shown), nrow(rows))
    )),
    sprintf(
      "DIF of each item by %s. That of %s is %s logits.", covariate, item,
      format_fixed(rows$effect[own], 2L)
    ),
    width = if (n_panels > 2L) 8 else 5,
    height = rows_height(nrow(shown) * ceiling(n_panels / 6), 1.8, 0.15)
  )
}

effect_figure <- function(effects, kind, level) {
  rows <- if (!is.null(effects)) effects[effects$effect == kind, ]
  own <- rows$level %in% level & rows$flagged
  if (!any(own & is.finite(rows$size))) {
    return(NULL)
  }
  plot <- autoplot(rows, max_levels = 30L) + ggplot2::geom_point(
    data = function(points) points[points$level %in% level & points$flagged, ],
    shape = 1L, size = 6
  )
  caption <- paste("The circle marks it.", plot$labels$caption)
  figure_block(
    plot + ggplot2::labs(caption = caption),
    width = 5, height = rows_height(nlevels(plot$data$level), 1.7, 0.17),
    alt = sprintf(
      "The size of the %s effect for each level. For %s it is %s.", kind,
      toString(level), toString(format_fixed(rows$size[own], 2L))
    )
  )
}
