# A rater whose scores are noisier than those of the others.

kind_erratic <- function() {
  new_kind("Erratic ratings", figure = "effect", rater = list(
    limit = 1.4, ratio = TRUE, words = erratic_words,
    rival = function(...) "rates erratically"
  ))
}

erratic_words <- function(faults, plan) {
  who <- name_raters(plan, faults$rater)
  size <- faults$size
  list(
    text = sentence(
      who, "rates erratically: the scores stray from what the other ratings",
      "predict", sized("(infit is %s times what is expected)", size)
    ),
    remedy = "Retrain this rater, and have the persons concerned rated again."
  )
}
