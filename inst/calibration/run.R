# The calibration study, which docs/calibration.md describes. With irtcheck
# installed, run from the package root:
#
#   Rscript inst/calibration/run.R [part ...]
#
# Each part of parts.R that is named (by default all) rewrites its rows of
# results.csv. Posteriors are kept in the folder IRTCHECK_CACHE, if that
# variable is set.

library(irtcheck)

folder <- file.path("inst", "calibration")
files <- c(
  "designs", "models", "posterior", "checks", "raters", "shape", "dif",
  "routed", "overall", "terms", "hurdle", "large", "workers", "parts", "rates"
)
for (file in files) source(file.path(folder, paste0(file, ".R")))

chosen <- commandArgs(trailingOnly = TRUE)
if (length(chosen) == 0L) chosen <- names(parts)
for (name in match.arg(chosen, names(parts), several.ok = TRUE)) {
  seconds <- system.time(save_rates(
    data.frame(part = name, summarise_rates(run_part(parts[[name]]))),
    file.path(folder, "results.csv")
  ))[["elapsed"]]
  message(sprintf("%s took %.0f minutes.", name, seconds / 60))
}
