# How person fit shows: each person's fit against their ability.

#' @export
autoplot.irtcheck_person_fit <- function(object, ...) {
  check_plottable(object, c("person", "lz", "flagged", "score", "n_items"))
  has_theta <- "theta" %in% names(object)
  lz <- best_lz(object)
  persons <- data.frame(
    label = shorten_labels(as_text(object$person), 16L),
    x = if (has_theta) object$theta else object$score / object$n_items,
    y = lz$values, flag = flag_factor(object$flagged %in% TRUE)
  )
  persons <- persons[is.finite(persons$x + persons$y), ]
  persons <- persons[order(persons$flag, -persons$y), ]
  worst <- rev(utils::tail(which(persons$flag == "Flagged"), 15L))
  ggplot2::ggplot(persons, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey75") +
    flagged_points(
      alpha = 0.6, size = if (nrow(persons) > 3000L) 0.6 else 1.6
    ) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label),
      data = persons[worst, ], size = 3, vjust = 1.7, check_overlap = TRUE,
      colour = irt_colours[["ink"]]
    ) +
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(0.08)) +
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(c(0.08, 0.04))) +
    ggplot2::labs(
      title = "Person fit", x = if (has_theta) "Ability" else "Mean score",
      y = paste(lz$name, "(low: an improbable pattern)"),
      caption = "The worst flagged persons are labelled. Some flags are chance."
    ) +
    theme_irt() +
    ggplot2::theme(legend.position = "top")
}

#' @export
result_notes.irtcheck_person_fit <- function(x) {
  tested <- intersect(c("p", "ppp"), names(x))
  alpha <- result_info(x)$alpha
  if (!has_columns(x, c("flagged", tested[1L])) || is.null(alpha)) {
    return(NULL)
  }
  # Neither chance nor the design says anything of rows that were picked.
  whole <- has_all_rows(x) && has_columns(x, "n_items")
  untestable <- if (whole) untestable_persons(x)
  if (!is.null(untestable)) {
    return(note_untestable(untestable))
  }
  c(
    if (whole) note_chance(x$flagged, sum(!is.na(x[[tested[1L]]])), alpha),
    if (has_columns(x, c("person", "p_adj"))) {
      c(note_discoveries(x), note_approximate(result_info(x)))
    },
    note_cautions(result_info(x))
  )
}

note_approximate <- function(info) {
  if (isFALSE(info[["exact"]])) {
    "These p-values are approximate, and p_adj is conservative."
  }
}

note_chance <- function(flagged, n, alpha) {
  sprintf(
    "%s of %s assessed flagged at alpha = %g; chance alone would flag about
     %s.",
    big_number(sum(flagged, na.rm = TRUE)), big_number(n), alpha,
    big_number(round(n * alpha, if (n * alpha < 10) 1L else 0L))
  )
}

note_discoveries <- function(x, most = 8L) {
  found <- which(is_flagged(x$p_adj))
  worst <- as_text(x$person[found[order(x$p_adj[found])]])
  if (!has_all_rows(x)) {
    return(note_picked(worst, "p_adj"))
  }
  if (length(found) == 0L) {
    return(sprintf("Nobody has p_adj <= %g.", flag_level))
  }
  sprintf(
    "%s with p_adj <= %g: %s", big_number(length(found)), flag_level,
    list_labels(worst, most)
  )
}

# The persons whose lz lies furthest below its replicates.
#' @export
autoplot.irtcheck_person_draws <- function(object, ...) {
  check_plottable(object, c("draw", "person", "lz", "lz_rep"))
  persons <- unique(object$person)
  plot_worst_units(
    object$draw, match(object$person, persons), object$lz, object$lz_rep,
    shorten_labels(as_text(persons)), "lz (low: an improbable pattern)",
    function(figures) -figures$difference
  ) +
    ggplot2::labs(title = "The persons who fit worst")
}
