# A group of persons who give one answer to all items.

kind_straight <- function() {
  respondents_kind(
    "One answer throughout", "straight", straight_words,
    harm = 3.1, remedy_rank = 9
  )
}

straight_words <- function(cause) {
  answers <- as.integer(sub(".*/", "", names(cause$ways))) + cause$lowest
  common <- answers[cause$ways >= 0.15 * sum(cause$ways)]
  list(do = sprintf(
    "give one answer throughout (mostly %s), which their trait cannot explain",
    in_words(common, and = "or")
  ))
}
