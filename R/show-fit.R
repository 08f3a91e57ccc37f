# How an irt_fit shows.

#' @export
print.irt_fit <- function(x, ...) {
  fit <- current_fit(x)
  print_notes(sprintf(
    "%s by %s maximum likelihood: %s, %d items.
     Log-likelihood %.2f with %d parameters.",
    fit_title(fit),
    if (fit$estimator == "CML") "conditional" else "marginal",
    if (has_responses(fit)) {
      count_persons(fit$responses)
    } else {
      paste(count_of(n_rows_fitted(fit), "person"), "(responses not kept)")
    },
    nrow(x$thresholds), x$log_lik, x$df
  ))
  print(stats::coef(x), ...)
  print_notes(c(
    set_notes(x[["sets"]]), group_notes(x[["groups"]]), dif_notes(x[["dif"]]),
    if (!is.null(x[["population"]])) {
      sprintf(
        "The %spersons' mean is %s, and their SD %.2f.",
        if (is.null(x[["groups"]])) "" else "reference ",
        format_fixed(x$population$mean, 2L), x$population$sd
      )
    },
    note_respondents(x[["respondents"]]),
    if (isTRUE(x[["routed"]])) {
      "The design is routed: the items given depended on earlier answers."
    },
    if (!x$converged) "The fit did not converge.",
    if (length(x$runaway) > 0L) {
      sprintf(
        "The estimates of %s ran away: the data set no bound to a slope.",
        toString(x$runaway)
      )
    }
  ))
  invisible(x)
}

note_respondents <- function(respondents) {
  if (is.null(respondents)) {
    return(NULL)
  }
  weights <- respondents$weights
  shares <- rowsum(weights, class_of_way(names(weights)))[, 1L]
  ways <- c(
    random = "answer at random", straight = "give one answer throughout",
    speeded = "run out of time", ends = "shun some categories",
    agree = "agree with everything"
  )
  own <- intersect(names(ways), names(shares))
  sentence(
    "Of the persons,",
    in_words(sprintf("%.0f%% %s", 100 * shares[own], ways[own]))
  )
}

set_notes <- function(sets) {
  sprintf(
    "Set %s (%s) adds a variance of %.2f to the logits, beside %.2f from the
     general trait.", sets$set, vapply(sets$items, list_labels, ""),
    sets$variance, sets$general_variance
  )
}

group_notes <- function(groups) {
  if (!is.null(groups)) {
    spread <- sprintf(", and the SD is %.2f times as large", groups$sd_ratio)
    sprintf(
      "The mean differs by %s %s%s.", with_error(groups$shift, groups$se_shift),
      name_contrasts(groups), replace(spread, is.na(groups$sd_ratio), "")
    )
  }
}

dif_notes <- function(dif) {
  if (!is.null(dif)) {
    sprintf(
      "DIF: %s is %s logits %s %s.", dif$item,
      with_error(abs(dif$effect), dif$se),
      ifelse(dif$effect > 0, "harder", "easier"), name_contrasts(dif)
    )
  }
}

with_error <- function(x, se) {
  error <- sprintf(" (SE %s)", format_fixed(se, 2L))
  paste0(format_fixed(x, 2L), replace(error, is.na(se), ""))
}

name_contrasts <- function(rows) {
  ifelse(
    is.na(rows$level), paste("for each unit of", rows$covariate),
    sprintf("for %s %s, against %s", rows$covariate, rows$level, rows$reference)
  )
}

#' @export
plot.irt_fit <- function(x, ...) {
  autoplot(x, ...)
}

# Each item's expected score against ability, above where the persons are.
#' @export
autoplot.irt_fit <- function(object, trait = NULL, ...) {
  check_no_dots(...)
  object <- current_fit(object)
  theta <- if (has_responses(object)) {
    stats::na.omit(fit_abilities(object)$theta)
  } else {
    norm <- model_norm(scoring_model(object))
    stats::qnorm(stats::ppoints(200L), norm$mean, norm$sd)
  }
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
      title = fit_title(object), y = "Expected score, from 0",
      x = name_trait(trait, object$irt_model$coding),
      caption = paste(
        "Ticks mark quantiles of the persons.",
        if (has_sets(object$irt_model)) "The sets' own factors are at 0.",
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
