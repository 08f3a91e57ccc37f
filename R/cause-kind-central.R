# A rater who avoids the ends of the scale.

kind_central <- function() {
  new_kind("Central ratings", figure = "effect", rater = list(
    limit = 0.8, ratio = TRUE, words = central_words,
    rival = function(...) "keeps to the middle of the scale"
  ))
}

central_words <- function(faults, plan) {
  who <- name_raters(plan, faults$rater)
  size <- faults$size
  list(
    text = sentence(
      who, "keeps to the middle of the scale: the scores are",
      sized("%s%% less spread out", 100 * (1 - size), 0L),
      "than others would give the same persons"
    ),
    remedy = sentence(
      "Go through examples of the lowest and highest scores with this rater.",
      own_steps_remedy
    )
  )
}
