# Person fit in each posterior draw. Chunks are added up as they come, so memory
# does not grow with persons x draws.

person_fit_spec <- function(source, summary = TRUE) {
  n_persons <- length(source$rows$persons)
  function(layout) {
    list(
      kind = "person_fit", n_units = n_persons, units = "persons",
      outputs = c("lz", "lz_rep", "infit", "outfit", "worse"),
      digest = if (summary) sum_over_draws, summed = summary
    )
  }
}

# A draw in which all patterns are equally likely has no lz, and does not count.
sum_over_draws <- function(outputs, spec) {
  c(
    lapply(outputs, colSums, na.rm = TRUE),
    list(
      n_lz = colSums(!is.na(outputs$lz)), n_fit = colSums(!is.na(outputs$infit))
    )
  )
}
