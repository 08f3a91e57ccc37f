# Feeds statistics from a source, a chunk of draws at a time.
#
# A statistic is a function of the layout that returns a spec: the `kind` and
# fields of its C++ class, the names of its `outputs`, and their `n_units`
# columns, which are called `units` in messages. Each output has one row per
# draw, and its name ends in "_rep" if it describes the replicate. A spec's
# `digest(outputs, spec)` may shrink each chunk's outputs where they were
# computed. Chunks are then stacked, or added up if the spec is `summed`. If its
# outputs are `separable`, a bootstrap's chunks compute only the replicates'.
# A spec with a `support` allows replicates of a sample; see engine-sample.R.

# Returns the `outputs` and `specs` by statistic, the `layout`, how many
# replicates were `unusable`, and how many persons were `sampled`, if not all.
# An earlier run of the same rows and method may lend its `layout`.
run_statistics <- function(source, statistics, method, execution,
                           layout = NULL) {
  plan <- plan_run(source, statistics, method, execution, layout)
  sample <- choose_sample(plan)
  if (is.null(sample)) {
    return(finish_run(plan, run_plan(plan, execution)))
  }
  run <- finish_run(plan, run_on_sample(plan, sample, execution))
  c(run, list(sampled = length(sample$person)))
}

# What a run of these `statistics` would give for some replicates of a
# bootstrap, from its undigested `outputs` under the same names.
replay_statistics <- function(outputs, layout, statistics, ids) {
  specs <- lapply(statistics, function(statistic) statistic(layout))
  outputs <- Map(function(own, spec) {
    replicated <- endsWith(names(own), "_rep")
    own[replicated] <- lapply(own[replicated], `[`, ids, TRUE, drop = FALSE)
    digest_outputs(own, spec, NULL)
  }, outputs[names(specs)], specs)
  list(outputs = outputs, specs = specs, layout = layout)
}
