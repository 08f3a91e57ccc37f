# How a revised scale shows.

#' @export
print.irtcheck_revision <- function(x, ...) {
  changed <- nrow(x$changes) > 0L
  print_listed(sprintf("- %s", x$changes$change), 2L)
  print_notes(c(
    if (changed) "", describe_revision(x),
    if (changed) "The revised responses are in $scales, ready for check_irt()."
  ))
  invisible(x)
}

describe_revision <- function(revision) {
  if (nrow(revision$changes) == 0L) {
    return("There was no cause to remedy, so nothing was changed.")
  }
  c(
    describe_comparison(revision$comparison),
    "A revision is fitted to these very data, so confirm it on new ones."
  )
}

# Its `name`, and its values `before` and `after`. A revision that version 0.2.0
# stored has only the separation index.
compared_reliability <- function(comparison) {
  marginal <- has_columns(comparison, "marginal_after")
  prefix <- if (marginal) "marginal_" else "reliability_"
  list(
    name = if (marginal) "marginal reliability" else "person separation index",
    before = comparison[[paste0(prefix, "before")]][1L],
    after = comparison[[paste0(prefix, "after")]]
  )
}

describe_comparison <- function(comparison) {
  two <- function(x) format_fixed(x, 2L)
  figure <- compared_reliability(comparison)
  sizes <- sprintf(
    "The scale \"%s\" has %s", comparison$scale,
    count_of(comparison$n_items, "item")
  )
  c(
    sprintf("The %s was %s.", figure$name, two(figure$before)),
    ifelse(
      is.na(figure$after) | figure$after <= 0,
      paste0(sizes, ", which are too few to measure persons with."),
      sprintf(
        "%s and a %s of %s. Persons' measures correlate %s with those before,
         and move by %s SDs on average.",
        sizes, figure$name, two(figure$after), two(comparison$correlation),
        two(comparison$mean_shift)
      )
    ),
    if (!isTRUE(figure$after[1L] > figure$before - 0.1)) {
      "That is a high price. Some misfit may be the lesser evil: to apply fewer
       remedies, pass only those rows of the causes."
    }
  )
}

#' @export
autoplot.irtcheck_revision <- function(object, ...) {
  comparison <- object$comparison
  figure <- compared_reliability(comparison)
  labels <- sprintf(
    "%s (%s)", comparison$scale, count_of(comparison$n_items, "item")
  )
  rows <- data.frame(
    scale = factor(c("before", labels), rev(c("before", labels))),
    reliability = c(figure$before, figure$after),
    colour = irt_colours[rep(
      c("replicated", "observed"), c(1L, length(labels))
    )]
  )
  ggplot2::ggplot(rows, ggplot2::aes(.data$reliability, .data$scale)) +
    ggplot2::geom_col(fill = rows$colour, width = 0.6, na.rm = TRUE) +
    ggplot2::geom_text(
      ggplot2::aes(label = paste0("  ", format_fixed(.data$reliability, 2L))),
      hjust = 0, size = 3.2, na.rm = TRUE
    ) +
    ggplot2::expand_limits(x = c(0, 1.05)) +
    ggplot2::labs(
      title = "Reliability before and after the revision",
      x = capitalise(figure$name), y = NULL
    ) +
    theme_irt()
}

#' @export
plot.irtcheck_revision <- function(x, ...) {
  autoplot(x, ...)
}
