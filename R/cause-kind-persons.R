# A group of persons who answer at random.

kind_persons <- function() {
  respondents_kind(
    "Careless persons", "random",
    function(cause) list(do = "answer as if at random"),
    harm = 3, remedy_rank = 9,
    test = shows_respondents
  )
}
