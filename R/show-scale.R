# How the result of describe_scale() shows in words.

#' @export
print.irtcheck_scale <- function(x, n = 20L, ...) {
  print_notes(c(scale_heading(x), "", scale_sentences(x), ""))
  print(x$items[setdiff(names(x$items), constant_columns(x))], n = n)
  tables <- setdiff(names(Filter(is.data.frame, x)), "items")
  print_notes(c(
    x$about$notes,
    paste0(
      "More is in ", toString(paste0("$", tables)), ". plot() draws the ",
      "\"map\", the \"categories\" or the \"information\"."
    )
  ))
  invisible(x)
}

#' @export
as.data.frame.irtcheck_scale <- function(x, ...) {
  as.data.frame(x$items, ...)
}

# Columns of `$items` that the model fixes.
constant_columns <- function(scale) {
  c(
    if (all(scale$items$slope == 1)) c("slope", "slope_lower", "slope_upper"),
    if (!has_thresholds_to_order(scale)) "ordered"
  )
}

has_thresholds_to_order <- function(scale) {
  items <- scale$about$items
  ncol(items$intercepts) > 2L && !all(items$graded)
}

is_rated <- function(scale) {
  !is.null(scale[["facets"]])
}

scale_heading <- function(scale) {
  units <- if (is_rated(scale)) {
    n <- table(factor(scale$items$facet, unique(scale$items$facet)))
    toString(paste(count_of(n, "level"), "of", names(n)))
  } else {
    count_of(scale$about[["n_items"]] %||% nrow(scale$items), "item")
  }
  n_draws <- scale$about[["n_draws"]]
  sprintf(
    "%s%s: %s, %s.", scale$about$model,
    if (is.null(n_draws)) "" else paste(", from", count_of(n_draws, "draw")),
    count_persons(
      list(persons = scale$persons$person, time = scale$persons[["time"]]),
      !is.na(scale$persons$theta)
    ), units
  )
}

scale_sentences <- function(scale) {
  c(
    reliability_sentence(scale), traits_sentence(scale),
    targeting_sentence(scale),
    if (has_thresholds_to_order(scale)) disorder_sentences(scale)
  )
}

# "0.81", or "0.81 (0.78 to 0.84)" if the row has an interval for it.
with_interval <- function(row, name) {
  text <- format_fixed(row[[name]], 2L, "not known")
  limits <- unlist(row[names(row) %in% paste0(name, c("_lower", "_upper"))])
  if (length(limits) == 0L || !isTRUE(diff(limits) > 1e-8)) {
    return(text)
  }
  sprintf("%s (%s)", text, paste(format_fixed(limits, 2L), collapse = " to "))
}

reliability_sentence <- function(scale) {
  paste("Reliability:", reliability_figures(scale))
}

reliability_figures <- function(scale) {
  row <- scale$reliability
  n_items <- scale$about[["n_items"]] %||% nrow(scale$items)
  answered <- sum(scale$items$n) / n_items / sum(!is.na(scale$persons$theta))
  alpha <- c(
    ", alpha ", with_interval(row, "alpha"),
    if (!is_rated(scale) && answered < 0.9) " (had all items been answered)"
  )
  sprintf(
    "person separation (PSI) %s, marginal %s%s.",
    with_interval(row, "psi"), with_interval(row, "marginal"),
    if (is.na(row$alpha)) "" else paste(alpha, collapse = "")
  )
}

traits_sentence <- function(scale, most = 8L) {
  traits <- scale[["traits"]]
  if (is.null(traits)) {
    return(NULL)
  }
  figures <- lapply(traits[-1L], format_fixed, 2L)
  each <- sprintf(
    "%s %s (%s to %s)", traits$trait, figures$reliability, figures$lower,
    figures$upper
  )
  sprintf(
    "The reliability of each of the model's traits, with 95%% intervals: %s%s.",
    paste(utils::head(each, most), collapse = "; "),
    if (length(each) > most) sprintf(
      "; and %d more", length(each) - most
    ) else ""
  )
}

targeting_sentence <- function(scale) {
  row <- scale$targeting
  sprintf(
    "Targeting: the persons' mean is %s and their SD %s, against a mean of %s
     for the %s. %s have the lowest possible score, and %s the highest.",
    with_interval(row, "person_mean"), with_interval(row, "person_sd"),
    format_fixed(row$item_mean, 2L), if (is_rated(scale)) "levels" else "items",
    format_share(row$floor, "None"), format_share(row$ceiling, "none")
  )
}

format_share <- function(share, none = "0%") {
  if (share == 0) {
    return(none)
  }
  paste0(format(signif(100 * share, 2L), scientific = FALSE), "%")
}

category_labels <- function(scale, item, score) {
  known <- scale$categories
  known$label[match(paste(item, score), paste(known$item, known$score))]
}

disorder_sentences <- function(scale, most = 5L) {
  rows <- scale$disordered
  if (nrow(rows) == 0L) {
    return("All thresholds are in order.")
  }
  rows <- rows[order(rows$upper), ]
  label <- category_labels(scale, rows$item, rows$score)
  shared <- is_rated(scale) && nrow(scale$about$items$intercepts) == 1L
  named <- paste0(if (!shared) paste(rows$item, "at "), "category ", label)
  sized <- sprintf(
    "%s (by %s, 95%% interval %s to %s)", named, format_fixed(-rows$gap, 2L),
    format_fixed(-rows$upper, 2L), format_fixed(-rows$lower, 2L)
  )
  unused <- is.infinite(rows$gap)
  known <- !is.na(rows$upper)
  say <- function(opening, which, text = sized) {
    if (any(which)) {
      more <- sum(which) - most
      paste0(
        opening, paste(utils::head(text[which], most), collapse = "; "),
        if (more > 0L) sprintf("; and %d more", more), "."
      )
    }
  }
  c(
    say("Thresholds clearly out of order: ", known & rows$upper < 0),
    say("Out of order, perhaps by chance: ", known & rows$upper >= 0),
    say("Out of order, with no standard error: ", !known & !unused, named),
    say("Chosen by nobody: ", unused, named),
    "Such a category is nowhere the most likely. That alone is no misfit."
  )
}
