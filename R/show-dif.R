# How the test of DIF shows.

#' @export
result_notes.irtcheck_dif <- function(x) {
  if (!has_columns(x, c("item", "covariate", "p_adj", "flagged"))) {
    return(NULL)
  }
  info <- result_info(x)
  if (has_all_rows(x) && !is.null(untestable_dif(x))) {
    return(note_untestable(untestable_dif(x)))
  }
  shown <- info$covariates[names(info$covariates) %in% x$covariate]
  c(
    unlist(lapply(shown, function(about) {
      note_covariate(x[x$covariate == about$name, ], about, has_all_rows(x))
    }), use.names = FALSE),
    if (!is.null(info$n_draws)) note_run(info)
  )
}

note_covariate <- function(rows, about, whole) {
  if (!is.null(about$untestable)) {
    return(sprintf("%s was not tested: %s.", about$name, about$untestable))
  }
  two_groups <- length(about$levels) == 2L
  name <- if (two_groups) about$name else describe_readings(list(about))
  flagged <- rows$item[rows$flagged]
  sloped <- rows$item[is_flagged(rows[["p_slope"]])]
  c(
    paste(
      if (whole) {
        sprintf(
          "By %s, %d of %s %s DIF%s.", name, length(flagged),
          count_of(sum(!is.na(rows$p_adj)), "item"),
          if (length(flagged) == 1L) "shows" else "show",
          if (length(flagged) > 0L) paste(":", list_labels(flagged)) else ""
        )
      } else {
        paste0("By ", name, ": ", note_picked(flagged, "p_adj"))
      },
      if (length(sloped) > 0L) {
        sprintf("The DIF of %s changes with ability.", list_labels(sloped))
      },
      if (whole && length(flagged) > 0L && !about$exhausted) note_gap(about)
    ),
    if (about$exhausted) {
      "Half of the items or more show it, so it is not certain which are fair."
    },
    describe_left_out(about)
  )
}

note_gap <- function(about) {
  gap <- about$gap
  difference <- if (is.null(about$levels)) {
    sprintf(
      "Totals rise by %.2f points for each SD that %s is %s", gap$total,
      about$name, gap$higher
    )
  } else {
    sprintf(
      "Totals are %.2f points higher for %s than for %s", gap$total, gap$higher,
      gap$lower
    )
  }
  if (gap$dif < 0 || gap$dif > gap$total) {
    return(sprintf(
      "%s; without the DIF that would be about %s.", difference,
      format_fixed(gap$total - gap$dif, 2L)
    ))
  }
  sprintf(
    "%s, and the flagged items' DIF accounts for about %.2f of that (%.0f%%).",
    difference, gap$dif, 100 * gap$dif / gap$total
  )
}

#' @export
autoplot.irtcheck_dif <- function(object, ...) {
  check_plottable(object, c("item", "covariate", "effect", "se", "flagged"))
  about <- result_info(object)$covariates
  items <- data.frame(
    item = factor(object$item, rev(unique(object$item))),
    panel = factor(
      object$covariate, names(about), vapply(about, effect_title, "")
    ),
    effect = object$effect, margin = stats::qnorm(0.975) * object$se,
    flag = flag_factor(object$flagged)
  )
  ggplot2::ggplot(items, ggplot2::aes(.data$effect, .data$item)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    ggplot2::geom_linerange(
      ggplot2::aes(
        xmin = .data$effect - .data$margin, xmax = .data$effect + .data$margin
      ),
      colour = irt_colours[["replicated"]], na.rm = TRUE
    ) +
    flagged_points(
      size = if (nlevels(items$item) < crowded_from) 2.5 else 1.3
    ) +
    ggplot2::facet_wrap("panel", nrow = 1L) +
    ggplot2::scale_y_discrete(
      NULL, labels = shorten_labels, guide = thinned_axis()
    ) +
    ggplot2::labs(
      title = "Differential item functioning", x = "Logits",
      caption = "Lines are 95% intervals. Flags mark p_adj of at most 0.05."
    ) +
    theme_by_row(nlevels(items$item)) +
    panels_apart()
}

effect_title <- function(about) {
  levels <- shorten_labels(about$levels, 16L)
  paste0(shorten_labels(about$name), "\n", if (is.null(about$levels)) {
    "harder per SD"
  } else if (length(levels) == 2L) {
    sprintf("harder for %s than %s", levels[2L], levels[1L])
  } else {
    "range over the groups"
  })
}
