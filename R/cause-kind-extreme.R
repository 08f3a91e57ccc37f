# A rater who favours the ends of the scale.

kind_extreme <- function() {
  new_kind("Extreme ratings", figure = "effect", rater = list(
    limit = 1.25, ratio = TRUE, words = extreme_words,
    rival = function(...) "favours the ends of the scale"
  ))
}

extreme_words <- function(faults, plan) {
  who <- name_raters(plan, faults$rater)
  size <- faults$size
  list(
    text = sentence(
      who, "favours the ends of the scale: the scores are",
      sized("%s%% more spread out", 100 * (size - 1), 0L),
      "than others would give the same persons"
    ),
    remedy = sentence(
      "Go through examples of the middle scores with this rater.",
      own_steps_remedy
    )
  )
}
