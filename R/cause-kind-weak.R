# An item whose slope is too flat. R/cause-slopes.R judges the slopes.

kind_weak <- function() {
  new_kind(
    "Weak item",
    harm = 6, checks = "item fit", figure = "curve",
    symptom = function(cause, at, sums, ...) observed_z(sums$infit)[at$items],
    is_major = function(size) size < 0.65, gravity = function(size) -size,
    words = weak_words, rival = function(x) c(x$members, "alone is weak"),
    remedy_rank = 5
  )
}

weak_words <- function(cause, about) {
  unrelated <- isTRUE(cause$size < 0.15)
  list(
    text = sentence(
      cause$members,
      if (unrelated) {
        "has next to nothing to do with what the other items measure"
      } else {
        "tells persons apart less well than the other items"
      },
      sized("(its slope is %s times theirs)", cause$size)
    ),
    remedy = "Review its wording and scoring, or drop it."
  )
}
