# Each person's fit against their ability.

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
