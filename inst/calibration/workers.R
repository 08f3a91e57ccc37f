# Data sets side by side, on as many cores as MC_CORES says, or two.

# A list with the value of `study()` for each of `cases`. `study()` must set its
# own seed, or the figures would depend on the number of cores.
each_data_set <- function(cases, study) {
  results <- parallel::mclapply(cases, function(case) {
    suppressWarnings(suppressMessages(study(case)))
  })
  # A worker leaves its error, or NULL if it was killed. Either would pass
  # unseen as a smaller sample.
  for (result in results) {
    if (is.null(result)) stop("A worker died before its data sets were done.")
    if (inherits(result, "try-error")) stop("A data set failed. ", result)
  }
  results
}

# The mean of each figure that `study()` returns, over all `cases`.
mean_figures <- function(cases, study, ...) {
  colMeans(do.call(rbind, each_data_set(cases, study)), ...)
}
