# An item whose curve has another shape than the model's.

kind_shape <- function() {
  new_kind(
    "Odd curve",
    harm = 7, checks = "item fit", figure = "curve", explain = explain_shape,
    measure = shape_or_slope,
    symptom = function(cause, at, sums, ...) {
      sqrt(shape_squares(sums$shape)[at$items])
    },
    is_major = function(size) size >= 0.05, words = shape_words,
    rival = function(x) c(x$members, "has a curve of another shape"),
    remedy_rank = 7
  )
}

explain_shape <- function(evidence, items, ...) {
  sums <- evidence$sums$shape
  if (!is.null(sums)) {
    list(worst_item("shape", shape_squares(sums), items, length(items)))
  }
}

shape_squares <- function(sums) {
  excess_squares(sums, length(shape_degrees), which(shape_degrees > 1L))
}

# A very flat or steep curve has seldom just the model's shape, and a large
# sample shows that. It is still the slope that is wrong.
shape_or_slope <- function(fault, group, search) {
  if (!isTRUE(fault$slope_square > 10 * fault$square)) {
    group$model <- search$model
    size <- or_unknown({
      source <- source_with(fault$aside, group, search)
      rmsd <- item_rmsd(source, search$execution)$rmsd_corrected
      rmsd[source$rows$items == fault$aside]
    })
    return(c(fault, list(size = size[1L])))
  }
  slope_cause(fault$aside, relative_slopes(fault$aside, group, search), fault$p)
}

shape_words <- function(cause, about) {
  list(
    text = sentence(
      "The scores on", cause$members, "do not rise with the trait as the model",
      "says: guessing, or an answer that misleads some, can do that",
      sized("(they are off by about %s of the item's range)", cause$size)
    ),
    remedy = c(
      "See its curve in item_curves(), and review or drop it.",
      if (about$binary) "For guessing, try the model \"3pl\"."
    )
  )
}
