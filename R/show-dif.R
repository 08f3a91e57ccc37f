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
    if (any(unlist(lapply(shown, `[[`, "paired")))) {
      "The tests allow for persons being measured repeatedly."
    },
    if (!is.null(info$n_draws)) note_run(info)
  )
}

#' @export
result_notes.irtcheck_drift <- function(x) {
  if (!has_columns(x, c("item", "p_adj", "flagged"))) {
    return(NULL)
  }
  info <- result_info(x)
  sloped <- x$item[is_flagged(x[["p_slope"]])]
  shift <- info$shift$mean
  c(
    note_flagged(x$item, x$p_adj, "item", NULL, whole = has_all_rows(x)),
    if (length(sloped) > 0L) {
      sprintf("The slope has changed in %s.", in_words(sloped))
    },
    if (info$covariates$sample$exhausted) {
      "Half of the items or more have drifted, so it is not certain which are
       stable. See that they are named and scored as they were."
    } else {
      c(
        sprintf(
          "By the stable items, the new sample (%s) lies %s SD %s the
           calibration's, and its SD is %.2f times as large.", info$n_persons,
          format_fixed(abs(shift), 2L), if (shift < 0) "below" else "above",
          info$shift$sd
        ),
        "fit_irt(data, anchors = ) takes this result, and anchors those items."
      )
    },
    note_cautions(info)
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
  items <- do.call(rbind, lapply(
    about[names(about) %in% object$covariate], dif_points, object
  ))
  items$item <- factor(items$item, rev(unique(object$item)))
  items$panel <- factor(items$panel, unique(items$panel))
  items$margin <- stats::qnorm(0.975) * items$se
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
    ggplot2::facet_wrap("panel", ncol = min(nlevels(items$panel), 6L)) +
    ggplot2::scale_x_continuous(n.breaks = 4L) +
    ggplot2::scale_y_discrete(
      NULL, labels = shorten_labels, guide = thinned_axis()
    ) +
    ggplot2::labs(
      title = if (inherits(object, "irtcheck_drift")) {
        "Drift from the calibration"
      } else {
        "Differential item functioning"
      },
      x = "Logits harder",
      caption = "Lines are 95% intervals. Flagged items have p_adj <= 0.05."
    ) +
    theme_by_row(nlevels(items$item)) +
    panels_apart()
}

# Over 12 groups get one panel, with their range.
count_panels <- function(about) {
  n <- length(about$levels)
  if (!is.null(about[["by_level"]]) && n <= 12L) n else 1L
}

# One covariate's points, in a panel for each group if it has several.
dif_points <- function(about, dif) {
  own <- dif[dif$covariate == about$name, ]
  points <- about[["by_level"]]
  if (count_panels(about) == 1L) {
    points <- data.frame(
      own[c("item", "effect", "se")], panel = effect_title(about)
    )
  } else {
    points <- points[points$item %in% own$item, ]
    points <- points[order(match(points$level, about$levels)), ]
    points$panel <- paste0(
      shorten_labels(about$name, 12L), " ", shorten_labels(points$level, 14L),
      "\nagainst the mean"
    )
  }
  points$flag <- flag_factor(own$flagged[match(points$item, own$item)])
  points[c("item", "panel", "effect", "se", "flag")]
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
