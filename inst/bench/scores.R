# predict() on a million new persons x 40 items, in CPU seconds on one core.
library(irtcheck)
source("inst/bench/harness.R")

set.seed(1)
for (n_categories in c(2L, 5L)) {
  new <- as.matrix(simulate_responses(
    1e6, 40, n_categories,
    testlets = list(1:4, 5:8), careless_persons = seq(1, 1e6, by = 12)
  ))
  old <- new[1:2000, ]
  fits <- list(
    Rasch = fit_irt(old), graded = fit_irt(old, "grm"),
    "graded, two sets" = fit_irt(old, "grm", sets = list(1:4, 5:8)),
    "repaired, with random responders" = repair_model(old, seed = 1)
  )
  for (name in names(fits)) {
    times <- vapply(c("EAP", "WL"), function(method) {
      cpu_seconds(predict(fits[[name]], new, method))
    }, 1)
    cat(sprintf(
      "%d categories, %s: EAP %.1f s, WL %.1f s\n", n_categories, name,
      times[1L], times[2L]
    ))
  }
}
