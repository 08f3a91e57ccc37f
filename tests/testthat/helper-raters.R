# Ratings in which R02 has one fault, or none.
faulty_ratings <- function(fault, n_persons = 200L, n_raters = 6L,
                           per_person = 3L) {
  steps <- c(-1.5, -0.5, 0.5, 1.5)
  data <- simulate_ratings(n_persons, n_raters, 4L, per_person, steps)
  truth <- attr(data, "truth")
  person <- match(data$Person, unique(data$Person))
  data$sex <- c("f", "m")[1L + (truth$ability + rnorm(n_persons) > 0)][person]
  own <- data$Rater == "R02"
  logit <- truth$ability[person] - truth$rater[2L] - truth$criterion
  draw <- function(logit, steps) {
    below <- apply(rating_probabilities(logit, steps), 1L, cumsum)
    rowSums(t(below[1:4, ]) < runif(length(logit)))
  }
  first <- rep(data$Score[data$Criterion == "C1"], each = 4L)
  chance <- runif(nrow(data))
  data$Score[own] <- switch(fault,
    none = data$Score,
    central = draw(logit, 2 * steps),
    extreme = draw(logit, 0 * steps),
    reversed = max(data$Score) + min(data$Score) - data$Score,
    halo = ifelse(chance < 0.7, first, data$Score),
    erratic = ifelse(chance < 0.5, sample(data$Score), data$Score),
    bias = draw(logit - 1.2 * (data$Criterion == "C3"), steps),
    sexist = draw(logit - (data$sex == "f"), steps)
  )[own]
  data
}

flags_of <- function(effects) {
  flagged <- effects[effects$flagged, ]
  sub(" NA$", "", paste(flagged$level, flagged$effect, flagged$with))
}
