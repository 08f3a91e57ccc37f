# A group of persons with a response style: they use only some categories, or
# agree whatever an item says.

kind_style <- function() {
  respondents_kind(
    "Response style", c("ends", "agree"), style_words,
    harm = 3.3, remedy_rank = 9,
    remedy = function(state, remedy) {
      note_change(state, remedy, "none", NULL, paste(
        "Kept the persons with a response style, who do answer the items.",
        "repair_model() allows for them."
      ))
    }
  )
}

style_words <- function(cause) {
  if (cause$class == "agree") {
    return(list(
      do = "tend to agree with everything, also with the reversed items",
      more = c(
        "The wording of those items may be the cause instead: the responses",
        "can hardly tell the two apart."
      )
    ))
  }
  shuns_middle <- cause$ways[[1L]] > 0.5 * sum(cause$ways)
  list(do = paste(
    "use almost only the ends", if (!shuns_middle) "and the middle",
    "of the scale"
  ))
}
