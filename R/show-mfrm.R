# How a many-facet fit and its summary print.

#' @export
print.irtcheck_mfrm <- function(x, ...) {
  print_mfrm_head(mfrm_headline(x), c(mfrm_warnings(x), mfrm_messages(x)))
  shown <- c("Facet", "Level", "Estimate", "SE", "Average", "FairAverage")
  print_rounded(with_fair_averages(x)$facets$others[shown], 20L)
  cat("\n")
  shown <- c("Facet", "Levels", "SD", "Separation", "Reliability")
  print_rounded(facet_summaries(x)[shown], 20L)
  cat("\n")
  print_rounded(x$steps, 12L)
  if (!is.null(x$population)) {
    cat(sprintf(
      "\nPersons: mean %.3f, SD %.3f\n", x$population$Mean, x$population$SD
    ))
  }
  invisible(x)
}

#' @rdname mfrm-methods
#' @export
summary.irtcheck_mfrm <- function(object, ...) {
  levels <- with_fair_averages(object)$facets$others
  mean_squares <- diagnose_mfrm(object)$fit
  of_levels <- mean_squares$Facet != "Person"
  structure(
    list(
      headline = mfrm_headline(object),
      notes = c(mfrm_warnings(object), mfrm_messages(object)),
      facets = facet_summaries(object),
      levels = tibble::tibble(
        levels[c("Facet", "Level", "Estimate", "SE", "Extreme")],
        mean_squares[of_levels, c("N", "Infit", "Outfit")],
        levels[c("Average", "FairAverage")]
      ),
      steps = object$steps, categories = object$categories,
      format_version = format_version
    ),
    class = "irtcheck_mfrm_summary"
  )
}

#' @export
print.irtcheck_mfrm_summary <- function(x, ...) {
  print_mfrm_head(x$headline, x$notes)
  for (part in c("Facets", "Levels", "Steps", "Categories")) {
    cat(if (part != "Facets") "\n", part, ":\n", sep = "")
    print_rounded(x[[tolower(part)]], 40L)
  }
  invisible(x)
}

print_mfrm_head <- function(headline, notes) {
  print_notes(headline)
  cat("\n")
  for (note in notes) {
    print_notes(c(note[1L], sprintf("* %s", note[-1L])))
    cat("\n")
  }
}

mfrm_headline <- function(fit) {
  config <- fit$config
  ratings <- fit$ratings
  model <- if (config$model == "RSM") {
    "rating scale model"
  } else {
    sprintf("partial credit model (steps by %s)", config$step_facet)
  }
  c(
    sprintf("Many-facet Rasch %s, fitted by %s", model, config$method),
    sprintf(
      "%s ratings from %d to %d of %s persons; levels: %s",
      big_number(length(ratings$score)), ratings$range[1L], ratings$range[2L],
      big_number(length(ratings$persons)),
      toString(paste(names(ratings$levels), lengths(ratings$levels)))
    ),
    sprintf(
      "Log-likelihood %.2f with %s parameters, after %d iterations",
      fit$log_likelihood, big_number(fit$n_parameters), fit$iterations
    ),
    if (!fit$exact_errors) "Standard errors are approximate; see ?fit_mfrm."
  )
}

# The first rows of a table, with three decimals.
print_rounded <- function(table, most) {
  shown <- as.data.frame(utils::head(table, most))
  decimals <- vapply(shown, is.double, NA)
  shown[decimals] <- lapply(shown[decimals], format_fixed, 3L)
  print(shown, row.names = FALSE)
  if (nrow(table) > most) {
    cat(sprintf("... and %s more rows\n", big_number(nrow(table) - most)))
  }
}

#' @export
print.irtcheck_mfrm_diagnostics <- function(x, ...) {
  print_notes(sprintf(
    "Residuals of %s ratings are in `$obs`, and mean squares in `$fit`. The
     levels with the largest infit:",
    big_number(nrow(x$obs))
  ))
  levels <- x$fit[x$fit$Facet != "Person", ]
  print_rounded(levels[order(-levels$Infit), ], 10L)
  invisible(x)
}

# ------------------------------------------------------------------------------
# The Wright map of a many-facet fit.

#' @rdname mfrm-methods
#' @export
plot.irtcheck_mfrm <- function(x, ...) {
  autoplot(x, ...)
}

#' @rdname mfrm-methods
#' @export
autoplot.irtcheck_mfrm <- function(object, ...) {
  check_no_dots(...)
  points <- wright_points(object)
  ggplot2::ggplot(points, ggplot2::aes(y = .data$estimate)) +
    wright_histograms(points[points$crowded, ]) +
    wright_labels(points[!points$crowded, ], diff(range(points$estimate))) +
    ggplot2::facet_wrap(
      ~panel,
      nrow = 1L, labeller = ggplot2::as_labeller(shorten_labels)
    ) +
    ggplot2::scale_x_continuous(NULL, breaks = NULL, limits = c(0, 1)) +
    ggplot2::labs(
      y = "Logits", title = "Persons, levels and steps on one scale",
      caption = paste(
        "Higher means an abler person, a more severe level or a harder step.",
        "Extreme estimates are left out."
      )
    ) +
    theme_irt()
}

# A panel with more estimates than can be labelled is `crowded`.
wright_points <- function(fit, most_labels = 30L) {
  persons <- fit$facets$person[!fit$facets$person$Extreme, ]
  levels <- fit$facets$others[!fit$facets$others$Extreme, ]
  steps <- fit$steps[!duplicated(fit$steps[names(fit$steps) != "Step"]), ]
  panel <- c(
    rep("Person", nrow(persons)), levels$Facet, rep("Steps", nrow(steps))
  )
  points <- data.frame(
    panel = factor(panel, unique(panel)),
    label = c(
      as_text(persons$Person), levels$Level,
      trimws(paste(steps[["Level"]], paste0(steps$From, "|", steps$To)))
    ),
    estimate = c(persons$Estimate, levels$Estimate, steps$Estimate)
  )
  points$crowded <- panel == "Person" |
    tabulate(points$panel)[points$panel] > most_labels
  points[!is.na(points$estimate), ]
}

wright_histograms <- function(points) {
  ggplot2::geom_histogram(
    ggplot2::aes(x = ggplot2::after_stat(.data$ncount)),
    data = points, bins = 30L, orientation = "y",
    fill = irt_colours[["observed"]], colour = "white", linewidth = 0.2
  )
}

wright_labels <- function(points, height) {
  points$at <- stats::ave(points$estimate, points$panel, FUN = function(x) {
    spread_apart(x, gap = height / 36)
  })
  list(
    ggplot2::geom_segment(
      ggplot2::aes(x = 0.05, xend = 0.18, yend = .data$at),
      data = points, colour = irt_colours[["replicated"]], linewidth = 0.3
    ),
    ggplot2::geom_point(
      ggplot2::aes(x = 0.05),
      data = points, colour = irt_colours[["observed"]]
    ),
    ggplot2::geom_text(
      ggplot2::aes(0.2, .data$at, label = shorten_labels(.data$label, 17L)),
      data = points, hjust = 0, size = 2.8, colour = irt_colours[["ink"]]
    )
  )
}

# The positions nearest to `x` that keep its order and lie `gap` apart.
spread_apart <- function(x, gap) {
  if (length(x) < 2L) {
    return(x)
  }
  ladder <- gap * seq_along(x)
  replace(x, order(x), stats::isoreg(sort(x) - ladder)$yf + ladder)
}
