# An item whose slope is too steep. R/cause-slopes.R judges the slopes.

kind_steep <- function() {
  new_kind(
    "Steep item",
    frees_model = TRUE,
    harm = 10, checks = "item fit", figure = "curve",
    read = steep_causes, read_draws = steep_causes, ignoring = ignoring_slope,
    brms_term = own_slope_terms, null_size = 1,
    words = steep_words, remedy = steep_step, remedy_rank = 6
  )
}

steep_causes <- function(reading) {
  odd_slope_causes("steep", reading$slopes$ratio > 1, reading)
}

steep_words <- function(cause, about) {
  list(
    text = sentence(
      cause$members, "discriminates more sharply than the other items",
      # So steep a slope is hardly determined.
      if (isTRUE(cause$size > 5)) {
        "(its slope is many times theirs)"
      } else {
        sized("(its slope is %s times theirs)", cause$size)
      }
    ),
    review = "Unless it only sums up the others, it is a good item.",
    model = "Give it a slope of its own"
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
