# An item whose slope is too steep. R/cause-slopes.R judges the slopes.

kind_steep <- function() {
  new_kind(
    "Steep item",
    harm = 10, checks = "item fit", figure = "curve",
    symptom = function(cause, at, sums, ...) -observed_z(sums$infit)[at$items],
    is_major = function(size) size >= 1.7, words = steep_words,
    rival = function(x) c(x$members, "alone is steep"),
    remedy = steep_step, remedy_rank = 6
  )
}

steep_words <- function(cause, about) {
  list(
    text = sentence(
      cause$members, "tells persons apart more sharply than the other items",
      # So steep a slope is hardly determined.
      if (isTRUE(cause$size > 5)) {
        "(its slope is many times theirs)"
      } else {
        sized("(its slope is %s times theirs)", cause$size)
      }
    ),
    remedy = c(
      "If it only sums up the other items, drop it. If not, it is a good item",
      "that a total score gives too little weight."
    )
  )
}

steep_step <- function(state, remedy) {
  if (!has_free_slopes(state$model)) {
    return(drop_step(state, remedy))
  }
  note_change(state, remedy, "none", remedy$members, sentence(
    "Kept", remedy$members, "as the model allows for its steep slope"
  ))
}
