# Uses of the engine that test nothing: drawing data, and expectations alone.

# Replicates x rows as pack_scores() has them. The block must be ready for the
# engine.
draw_replicates <- function(block, ids, layout, settings) {
  stopifnot(max(layout$n_categories) <= 2^16)
  specs <- list(rows = list(
    kind = "replicates", outputs = "score_rep", packed = TRUE,
    n_units = length(layout$score)
  ))
  block$draws_only <- 1L
  # Neighbouring replicates share cache lines, so a task takes several.
  settings$draws_per_task <- min(length(ids) %/% settings$cores, 32L)
  run_block(block, ids, layout, specs, settings)$outputs$rows$score_rep
}

# A matrix of scores as irt::PackedScores, in two bytes each.
pack_scores <- function(scores) {
  matrix(writeBin(as.integer(scores), raw(), size = 2L), ncol = ncol(scores))
}

# The outputs of one statistic for the data, as vectors of means over up to
# `most` draws, with the run's `layout` and `spec`. A bootstrap needs no
# replicate for this, but may offer a more exact source as `averaged(n_draws)`.
mean_outputs <- function(source, statistic, method, execution, most = 64L,
                         layout = NULL) {
  if (!is.null(source$averaged)) source <- source$averaged(most)
  n_draws <- if (source$bootstrap) 0L else min(length(source$ids), most)
  source$ids <- source$ids[seq(1, length(source$ids), length.out = n_draws)]
  summed <- function(layout) {
    spec <- statistic(layout)
    spec$outputs <- spec$outputs[!endsWith(spec$outputs, "_rep")]
    c(spec, list(digest = sum_columns, summed = TRUE))
  }
  run <- keeping_random_state(suppressMessages(
    run_statistics(source, list(means = summed), method, execution, layout)
  ))
  c(
    lapply(run$outputs$means, `/`, max(n_draws, 1L)),
    list(layout = run$layout, spec = run$specs$means)
  )
}

sum_columns <- function(outputs, spec) {
  lapply(outputs, colSums)
}
