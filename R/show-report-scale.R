# A report's section on the scale.

# A report needs only one table `of_totals`.
scale_section <- function(scale, of_totals = TRUE) {
  if (is.null(scale)) {
    return(NULL)
  }
  if (!of_totals) scale["scores"] <- list(NULL)
  columns <- setdiff(
    names(scale$items), c(constant_columns(scale), "slope_lower", "slope_upper")
  )
  section_block(
    "The scale",
    text_block(
      scale_heading(scale), reliability_sentence(scale), traits_sentence(scale)
    ),
    text_block(targeting_sentence(scale)),
    if (has_thresholds_to_order(scale)) {
      lapply(disorder_sentences(scale), text_block)
    },
    text_block(scale$about$notes, role = "aside"),
    map_figure(scale),
    folded(
      if (is_rated(scale)) "Facets and their levels" else "Items",
      table_block(scale[["facets"]], "Facets", "check$scale$facets"),
      if (is_rated(scale)) {
        levels_table(scale$about$map$facets$others)
      } else {
        table_block(scale$items[columns], "Locations", "check$scale$items")
      }
    ),
    category_section(scale), precision_section(scale),
    id = "scale"
  )
}

map_figure <- function(scale) {
  n <- if (is_rated(scale)) 8L else nrow(scale$items)
  figure_block(
    autoplot(scale, "map"),
    paste("Map of persons beside thresholds.", targeting_sentence(scale)),
    width = if (is_rated(scale)) 7 else narrow_width,
    height = min(rows_height(n, 2, 0.36), 8.5)
  )
}

category_section <- function(scale) {
  intercepts <- scale$about$items$intercepts
  if (ncol(intercepts) > 2L) {
    n_panels <- min(nrow(intercepts), most_panels)
    folded(
      "Categories and thresholds",
      text_block(
        "A threshold is the ability at which a score becomes more likely than
         the one below it (in a graded model, than all below it). The mean
         ability should rise with the score."
      ),
      panel_figure(
        autoplot(scale, "categories"), n_panels,
        "The probability of each category along the scale, in a panel for each
         item. The table below has their thresholds."
      ),
      table_block(scale$categories, "Categories", "check$scale$categories")
    )
  }
}

panel_figure <- function(plot, n_panels, alt) {
  rows <- ggplot2::wrap_dims(n_panels)[1L]
  figure_block(
    plot, alt, width = if (n_panels > 9L) 8 else 6.5,
    height = max(1.2 + 1.3 * rows, 3.2)
  )
}

precision_section <- function(scale) {
  best <- scale$information[which.min(scale$information$se), ]
  folded(
    paste0("Precision", if (!is.null(scale$scores)) ", and totals in logits"),
    figure_block(
      autoplot(scale, "information"),
      sprintf(
        "Test information by ability. It peaks at an ability of %s.",
        format_fixed(best$theta, 1L)
      ),
      height = 3.2
    ),
    table_block(
      scale$scores, "The ability for each total, with items scored from 0",
      "check$scale$scores"
    )
  )
}

# ------------------------------------------------------------------------------
# The part of a report that only ratings have.

# Averages are in the scores as they were written. `levels` are a fit's.
levels_table <- function(levels) {
  columns <- c(
    Facet = "Facet", Level = "Level", Severity = "Estimate", se = "SE",
    Average = "Average", `Fair average` = "FairAverage"
  )
  blocks(
    text_block(
      "Separation is the true spread of a facet in units of its error. For
       persons more is better, and for raters it says that their severities
       differ, which the model corrects for. A fair average is the score that a
       level would get or give if all else were average."
    ),
    table_block(
      rlang::set_names(levels[columns], names(columns)), "Levels",
      "fit$facets$others"
    )
  )
}
