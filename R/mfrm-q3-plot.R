# The heatmap of Q3 between the levels of a facet.

#' @rdname q3_statistic.mfrm_fit
#' @export
plot_local_dependence_heatmap <- function(fit, diagnostics = NULL,
                                          facet = "Rater", min_pairs = 5L,
                                          ...) {
  autoplot(q3_statistic(check_mfrm(fit), diagnostics, facet, min_pairs, ...))
}

#' @export
plot.irtcheck_mfrm_q3 <- function(x, ...) {
  autoplot(x, ...)
}

#' @rdname q3_statistic.mfrm_fit
#' @param object A result of `q3_statistic()` for such a fit.
#' @param max_levels Whole number: the most levels to draw.
#' @export
autoplot.irtcheck_mfrm_q3 <- function(object, max_levels = 100L, ...) {
  check_no_dots(...)
  title <- paste("Local dependence between levels of", object$facet)
  if (nrow(object$pairs) == 0L) {
    reason <- sprintf("No two levels share %d persons.", object$min_pairs)
    return(
      ggplot2::ggplot() + ggplot2::labs(title = title, subtitle = reason) +
        theme_irt()
    )
  }
  pairs <- ranked_level_pairs(object)
  ranked <- unique(c(rbind(pairs$Level1, pairs$Level2)))
  shown <- utils::head(ranked, check_count(max_levels, min = 2L))
  pairs <- pairs[pairs$Level1 %in% shown & pairs$Level2 %in% shown, ]
  tested <- object$iterations > 0L
  plot_pair_heatmap(
    pairs$Level1, pairs$Level2,
    value = if (tested) pairs$Q3 - pairs$Q3Rep else pairs$Q3,
    flagged = if (tested) is_flagged(pairs$PAdj) else logical(nrow(pairs)),
    levels = intersect(object$levels, shown),
    legend = if (tested) "Q3 above\nreplicates" else "Q3"
  ) +
    ggplot2::labs(
      title = title, caption = level_pairs_caption(object),
      subtitle = if (length(shown) < length(ranked)) {
        sprintf(
          "The %d of %s levels in the most suspect pairs",
          length(shown), big_number(length(ranked))
        )
      }
    )
}

level_pairs_caption <- function(x) {
  paste(
    if (x$iterations > 0L) {
      "Outlined pairs have an adjusted p of at most 0.05."
    } else {
      sprintf(
        "Q3 tends to be negative under the model; its mean here is %.2f.",
        x$summary$MeanQ3
      )
    },
    sprintf("Blank pairs share fewer than %d persons.", x$min_pairs),
    sep = "\n"
  )
}
