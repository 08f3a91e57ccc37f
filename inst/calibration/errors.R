# The standard errors of fits with terms, over the spread of their estimates.
# With irtcheck installed, run from the package root.
library(irtcheck)
for (file in c("checks.R", "models.R", "terms.R", "workers.R")) {
  source(file.path("inst", "calibration", file))
}
print(lapply(terms_designs, compare_errors))
