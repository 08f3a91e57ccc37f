# How an irt_fit shows.

#' @export
print.irt_fit <- function(x, ...) {
  fit <- current_fit(x)
  print_notes(sprintf(
    "%s by %s maximum likelihood: %s persons, %d items.
     Log-likelihood %.2f with %d parameters.",
    fit_title(fit),
    if (fit$estimator == "CML") "conditional" else "marginal",
    big_number(nrow(x$responses$scores)), nrow(x$thresholds), x$log_lik, x$df
  ))
  print(stats::coef(x), ...)
  print_notes(c(
    if (!is.null(x[["population"]])) {
      sprintf(
        "The persons' mean is %s, and their SD %.2f.",
        format_fixed(x$population$mean, 2L), x$population$sd
      )
    },
    if (isTRUE(x[["routed"]])) {
      "The design is routed: the items given depended on earlier answers."
    },
    if (!x$converged) "The fit did not converge.",
    if (length(x$runaway) > 0L) {
      sprintf("The estimates of %s ran away.", toString(x$runaway))
    }
  ))
  invisible(x)
}

#' @export
plot.irt_fit <- function(x, ...) {
  autoplot(x, ...)
}

# Each item's expected score against ability, above where the persons are.
#' @export
autoplot.irt_fit <- function(object, ...) {
  check_no_dots(...)
  object <- current_fit(object)
  theta <- stats::na.omit(fit_abilities(object)$theta)
  curves <- score_curves(object$irt_model$items, range(theta, -1, 1))
  shown <- utils::head(levels(curves$item), most_panels)
  ggplot2::ggplot(curves[curves$item %in% shown, ]) +
    ggplot2::geom_rug(
      ggplot2::aes(.data$theta),
      data.frame(theta = stats::quantile(theta, stats::ppoints(40L))),
      colour = irt_colours[["replicated"]]
    ) +
    ggplot2::geom_line(
      ggplot2::aes(.data$theta, .data$expected),
      colour = irt_colours[["observed"]], linewidth = 0.8
    ) +
    item_panels() +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      title = fit_title(object), x = "Ability", y = "Expected score, from 0",
      caption = paste(
        "Ticks mark quantiles of the persons' abilities.",
        note_shown(length(shown), nlevels(curves$item))
      )
    ) +
    theme_irt()
}

score_curves <- function(items, range) {
  theta <- seq(range[1L], range[2L], length.out = 81L)
  labels <- item_labels(items)
  data.frame(
    item = factor(rep(labels, length(theta)), labels),
    theta = rep(theta, each = length(labels)),
    expected = c(vapply(theta, function(at) {
      cpp_score_moments(items, at)[, 1L]
    }, numeric(length(labels))))
  )
}
