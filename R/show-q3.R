# How the results of Q3 show.

#' @export
result_notes.irtcheck_q3 <- function(x) {
  if (!has_columns(x, c("item_1", "item_2", "p_adj"))) {
    return(NULL)
  }
  info <- result_info(x)
  star <- info$q3_star
  untestable <- untestable_pairs(info$pairs$p_adj %||% x$p_adj, info)
  c(
    note_flagged(
      pair_labels(x$item_1, x$item_2), x$p_adj, "pair", info, untestable,
      has_all_rows(x)
    ),
    if (is.null(untestable)) note_conservative(info),
    if (!is.null(star) && is.null(untestable)) {
      sprintf(
        "Q3* (largest less mean Q3) is %.3f; its 5%% critical value is %.3f.",
        star[["observed"]], star[["critical"]]
      )
    }
  )
}

#' @export
autoplot.irtcheck_q3 <- function(object, ...) {
  check_plottable(object, c("item_1", "item_2", "q3_diff", "p_adj"))
  shown <- c(object$item_1, object$item_2)
  plot_pair_heatmap(
    object$item_1, object$item_2, object$q3_diff, is_flagged(object$p_adj),
    levels = intersect(c(result_info(object)$items, shown), shown),
    legend = "Q3 above\nreplicates"
  ) +
    ggplot2::labs(
      title = "Local dependence between items",
      caption = "Outlined pairs have an adjusted p of at most 0.05."
    ) +
    name_part(object)
}
