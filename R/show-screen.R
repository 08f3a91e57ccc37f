# How the screening of persons shows.

odd_patterns <- c("random", "straight", "speeded")

#' @export
result_notes.irtcheck_screen <- function(x) {
  if (!has_columns(x, "pattern") || !has_all_rows(x) || all(is.na(x$pattern))) {
    return(NULL)
  }
  c(
    note_patterns(x$pattern),
    if (any(x[["p_style"]] > 0.5, na.rm = TRUE)) {
      sprintf(
        "%s more likely than not have a response style.",
        big_number(sum(x$p_style > 0.5, na.rm = TRUE))
      )
    },
    if (any(x$pattern %in% odd_patterns)) {
      "plot() shows their answers. An odd pattern can be a true one, so compare
       your results with and without them."
    }
  )
}

note_patterns <- function(pattern, odd = odd_patterns) {
  n <- table(factor(pattern, odd))
  if (sum(n) == 0L) {
    return("Nobody is likely to have answered at random, given one answer
            throughout, or run out of time.")
  }
  sprintf(
    "The likeliest pattern is %s, of %s.",
    in_words(sprintf("%s for %s", names(n), big_number(c(n)))[n > 0L]),
    count_of(sum(!is.na(pattern)), "person")
  )
}

# More rows than this in one panel cannot be told apart.
most_patterns_shown <- 30L

#' @export
autoplot.irtcheck_screen <- function(object, ...) {
  check_columns(object, c("person", "pattern"), "object")
  info <- result_info(object)
  pattern <- object$pattern[match(info$shown, row_names(object))]
  pattern <- factor(pattern, odd_patterns)
  rank <- stats::ave(seq_along(pattern), pattern, FUN = seq_along)
  shown <- which(!is.na(pattern) & rank <= most_patterns_shown)
  if (length(shown) == 0L) {
    return(plot_indices(object))
  }
  answers <- info$answers[shown, , drop = FALSE]
  labels <- make.unique(shorten_labels(as_text(info$shown[shown]), 16L))
  tiles <- data.frame(
    person = factor(labels, rev(labels)), pattern = pattern[shown],
    item = factor(colnames(answers), colnames(answers))[col(answers)],
    answer = factor(c(answers))
  )
  ggplot2::ggplot(tiles, ggplot2::aes(.data$item, .data$person)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$answer), colour = "white") +
    ggplot2::facet_grid(pattern ~ ., scales = "free_y", space = "free_y") +
    ggplot2::scale_fill_viridis_d(
      "Answer", na.value = irt_colours[["missing"]]
    ) +
    ggplot2::scale_x_discrete(
      labels = shorten_labels, guide = thinned_axis(90)
    ) +
    ggplot2::scale_y_discrete(guide = thinned_axis()) +
    ggplot2::labs(
      title = "The answers of persons who are not regular", x = NULL,
      y = "Person",
      caption = paste(
        "The clearest come first, and reversed items are as they were given.",
        note_shown(length(shown), sum(object$pattern %in% odd_patterns))
      )
    ) +
    theme_irt() +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(),
      axis.text = ggplot2::element_text(size = axis_text_size(length(shown))),
      strip.text.y = ggplot2::element_text(angle = 0, face = "bold", hjust = 0)
    )
}

# For a table in which nobody stands out.
plot_indices <- function(screen) {
  check_plottable(screen, c("longstring", "u3"))
  ggplot2::ggplot(screen, ggplot2::aes(.data$longstring, .data$u3)) +
    ggplot2::geom_count(
      colour = irt_colours[["observed"]], alpha = 0.3, na.rm = TRUE,
      show.legend = FALSE
    ) +
    ggplot2::scale_x_continuous(breaks = function(x) unique(round(pretty(x)))) +
    ggplot2::labs(
      title = "No person has a clearly odd pattern",
      x = "Longest run of one answer", y = "U3 (high: an odd pattern)"
    ) +
    theme_irt()
}
