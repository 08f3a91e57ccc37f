# Runs the tests on the installed package, and counts them on the last line.
# An argument is a pattern for the test files to run.

Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0L) pattern[1L], reporter = "check",
  package = "irtcheck", load_package = "installed", stop_on_failure = FALSE
))
failed <- results$failed > 0L | results$error
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(!failed & !results$skipped), sum(failed), sum(results$skipped & !failed)
))
quit(status = as.integer(any(failed)))
