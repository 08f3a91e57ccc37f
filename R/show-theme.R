# The one look of all plots. The colours are Okabe and Ito's, which readers
# with any common colour blindness can tell apart; a flag never rests on colour
# alone.

irt_colours <- c(
  observed = "#0072B2", replicated = "#999999", flagged = "#D55E00",
  low = "#0072B2", high = "#D55E00", missing = "#E3E3E3", ink = "#222222"
)

group_colours <- c(
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222"
)

theme_irt <- function() {
  ggplot2::theme_minimal(base_size = 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      plot.title = ggplot2::element_text(face = "bold"),
      plot.title.position = "plot",
      plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30"),
      plot.caption.position = "plot"
    )
}

# What an axis calls the trait: the `given` name, or the one that is `known`.
name_trait <- function(given, known) {
  check_trait(given) %||% known[["trait"]] %||% "Ability"
}

# For lines of so many groups.
group_scales <- function(name, n) {
  list(
    ggplot2::scale_colour_manual(name, values = rep_len(group_colours, n)),
    ggplot2::scale_linetype_manual(
      name, values = rep_len(c("solid", "42", "12", "4212"), n)
    )
  )
}

# Blue through white to vermilion around 0, clipped at the limits.
scale_fill_signed <- function(name, limits) {
  ggplot2::scale_fill_gradient2(
    name = name, limits = limits,
    low = irt_colours[["low"]], high = irt_colours[["high"]],
    na.value = irt_colours[["missing"]],
    oob = clip_to_range
  )
}

clip_to_range <- function(x, range) {
  pmin(pmax(x, range[1L]), range[2L])
}

outline_tiles <- function(tiles, thin) {
  ggplot2::geom_tile(
    data = tiles, fill = NA, colour = irt_colours[["ink"]],
    width = 1, height = 1, linewidth = if (thin) 0.3 else 0.7
  )
}

# Cuts long labels in the middle, since labels often differ only at one end.
shorten_labels <- function(labels, width = 24L) {
  labels <- as.character(labels)
  long <- !is.na(labels) & nchar(labels) > width
  kept <- (width - 3L) %/% 2L
  labels[long] <- paste0(
    substr(labels[long], 1L, kept), "...",
    substring(labels[long], nchar(labels[long]) - kept + 1L)
  )
  labels
}

# The size in points of `n` labels along one axis. Rather than get too small to
# read, labels are left out where they would overlap.
axis_text_size <- function(n) {
  max(6.5, min(9, 330 / n))
}

thinned_axis <- function(angle = NULL) {
  ggplot2::guide_axis(check.overlap = TRUE, angle = angle)
}

# From this many items on, an axis may lack labels, so flagged ones are named.
crowded_from <- 41L

# Names the `flagged` rows beside their points, if the axis is crowded.
name_flagged_rows <- function(rows) {
  if (nrow(rows) >= crowded_from) {
    ggplot2::geom_text(
      ggplot2::aes(label = paste0("  ", shorten_labels(.data$item), "  ")),
      data = utils::head(rows[rows$flag == "Flagged", ], 15L),
      size = 2.6, hjust = "inward", check_overlap = TRUE,
      colour = irt_colours[["ink"]]
    )
  }
}

# Dark text is lost on the deepest blue, which is at a `share` of -1.
ink_on_tile <- function(share) {
  ifelse(share < -0.7 & !is.na(share), "white", irt_colours[["ink"]])
}

flag_factor <- function(flagged) {
  factor(flagged, c(FALSE, TRUE), c("Not flagged", "Flagged"))
}

# Points for data with a `flag` from flag_factor().
flagged_points <- function(...) {
  colours <- unname(irt_colours[c("observed", "flagged")])
  list(
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$flag, shape = .data$flag),
      na.rm = TRUE, show.legend = TRUE, ...
    ),
    ggplot2::scale_colour_manual(NULL, values = colours, drop = FALSE),
    ggplot2::scale_shape_manual(NULL, values = c(16L, 17L), drop = FALSE)
  )
}

# For plots with one labelled row for each of `n` items.
theme_by_row <- function(n) {
  theme_irt() +
    ggplot2::theme(
      axis.text.y = ggplot2::element_text(size = axis_text_size(n)),
      legend.position = "top"
    )
}

# More panels than this cannot be read.
most_panels <- 36L

item_panels <- function() {
  ggplot2::facet_wrap("item", labeller = ggplot2::as_labeller(function(x) {
    shorten_labels(x, 18L)
  }))
}

# So that the labels at the ends of neighbouring axes do not touch.
panels_apart <- function() {
  ggplot2::theme(panel.spacing.x = ggplot2::unit(14, "pt"))
}

note_shown <- function(n_shown, n_all) {
  if (n_all > n_shown) sprintf("Showing %d of %s.", n_shown, big_number(n_all))
}

# To add to the plot of a result: which part of a hurdle model it shows, if any.
name_part <- function(result) {
  part <- result_info(result)[["part"]]
  if (!is.null(part)) {
    ggplot2::labs(subtitle = paste("In", part_names[[part]]))
  }
}
