# A group of persons who run out of time, or of patience.

kind_speeded <- function() {
  respondents_kind(
    "Running out of time", "speeded", speeded_words,
    harm = 3.2, remedy_rank = 9
  )
}

speeded_words <- function(cause) {
  way <- sub(".*/", "", names(cause$ways))
  last <- as.integer(sub(".* ", "", way))
  weights <- cause$ways / sum(cause$ways)
  zeros <- sum(weights[startsWith(way, "zero")]) > 0.5
  typical <- last[order(last)][which.max(cumsum(weights[order(last)]) >= 0.5)]
  list(
    do = sprintf(
      "seem to run out of time: from some item on they %s, typically after %s",
      if (zeros) "have the lowest score" else "guess", cause$items[typical]
    ),
    more = "That takes the columns to be in the order of the test.",
    mend = if (zeros) {
      "If items that were not reached were scored as wrong, make them NA."
    }
  )
}
