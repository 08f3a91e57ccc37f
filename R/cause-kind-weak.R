# An item whose slope is too flat. R/cause-slopes.R judges the slopes.

kind_weak <- function() {
  new_kind(
    "Weak item",
    frees_model = TRUE,
    harm = 6, checks = "item fit", figure = "curve",
    read = weak_causes, read_draws = weak_causes, ignoring = ignoring_slope,
    brms_term = own_slope_terms, null_size = 1,
    is_broken = function(size) size < next_to_no_slope,
    gravity = function(size) -size, words = weak_words, remedy_rank = 5
  )
}

weak_causes <- function(reading) {
  odd_slope_causes("weak", reading$slopes$ratio < 1, reading)
}

# As a share of the usual one.
next_to_no_slope <- 0.15

weak_words <- function(cause, about) {
  unrelated <- isTRUE(cause$size < next_to_no_slope)
  list(
    text = sentence(
      cause$members,
      if (unrelated) {
        "has next to nothing to do with what the other items measure"
      } else {
        "discriminates less than the other items"
      },
      sized("(its slope is %s times theirs)", cause$size)
    ),
    review = "Review its wording and scoring.", instead = "drop it.",
    model = "Give it a slope of its own"
  )
}
