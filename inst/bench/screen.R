# screen_persons() on many persons, in CPU seconds on one core.
library(irtcheck)
source("inst/bench/harness.R")

set.seed(1)
untidy <- function(n_persons) {
  scores <- as.matrix(simulate_responses(n_persons, 40, 5, missing = 0.05))
  scores[sample(n_persons, 0.03 * n_persons), ] <- 2L
  scores
}
cases <- list(
  "100,000 x 40, binary" = as.matrix(simulate_responses(1e5, 40)),
  "100,000 x 40, five categories" = as.matrix(simulate_responses(1e5, 40, 5)),
  "the same, 5% missing and 3% straight" = untidy(1e5),
  "the same, 300,000 persons" = untidy(3e5)
)
for (name in names(cases)) {
  cat(sprintf("%s: %.1f s\n", name, cpu_seconds(screen_persons(cases[[name]]))))
}
