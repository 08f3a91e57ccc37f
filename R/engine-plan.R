# A run's plan, its chunks, and how their results are put together.

# All that is settled before the first chunk. `shared` has the arguments of
# run_block() that are the same for every chunk.
plan_run <- function(source, statistics, method, execution, layout = NULL) {
  method <- usable_method(source, method)
  conditional <- method == "conditional"
  layout <- layout %||% source_layout(source, conditional)
  specs <- lapply(statistics, function(statistic) statistic(layout))
  lapply(specs, check_kept_size, source)
  opened <- source$open(layout, execution)
  list(
    source = source, method = method, opened = opened,
    output_bytes = sum(vapply(specs, output_bytes, 1)),
    shared = list(
      fixed = opened$fixed, layout = layout, specs = specs,
      replicates_only = !is.null(opened$observed),
      settings = engine_settings(conditional, execution, opened)
    )
  )
}

# Returns the folded chunks.
run_plan <- function(plan, execution) {
  opened <- plan$opened
  run_chunks(
    split_into_chunks(
      plan$source$ids, plan$output_bytes + opened$bytes_per_draw
    ),
    function(ids) c(plan$shared, list(block = opened$fetch(ids), ids = ids)),
    run_block, with_exports(execution, opened$exports), "Checking",
    fold = function(state, result) fold_result(state, result, plan),
    state = list(unusable = 0L)
  )
}

fold_result <- function(state, result, plan) {
  fold_chunk(state, check_faults(result, plan$source), plan$shared$specs)
}

# From the folded `chunks` to what run_statistics() returns.
finish_run <- function(plan, chunks) {
  shared <- plan$shared
  outputs <- lapply(chunks$outputs, stack_chunks)
  if (!is.null(plan$opened$observed)) {
    shared[c("fixed", "replicates_only")] <- NULL
    once <- call_with(run_block, c(shared, plan$opened$observed))
    check_faults(once, plan$source)
    outputs <- Map(with_observed, once$outputs, outputs[names(shared$specs)])
  }
  warn_unusable(chunks$unusable, length(plan$source$ids))
  if (isTRUE(chunks$unfinished > 0L)) {
    plan$opened$warn_unfinished(chunks$unfinished, length(plan$source$ids))
  }
  list(
    outputs = outputs, specs = shared$specs, layout = shared$layout,
    method = plan$method, unusable = chunks$unusable,
    cores = shared$settings$cores
  )
}

source_layout <- function(source, conditional) {
  shares <- conditional && !is.null(source$rasch_terms)
  new_layout(source$rows, conditional, if (shares) source$rasch_terms())
}

engine_settings <- function(conditional, execution, opened = list()) {
  list(
    seed = draw_seed(), conditional = conditional, cores = execution$cores,
    draws_per_task = opened$draws_per_task %||% replicates_per_task(
      opened, execution$cores
    ),
    lanes = getOption("irtcheck.lanes")
  )
}

# Eight of a bootstrap's replicates share a cache line, and a chunk has 16 or
# more to share among the cores.
replicates_per_task <- function(opened, cores) {
  if (is.null(opened$observed)) 1L else min(8L, max(16L %/% cores, 1L))
}

output_bytes <- function(spec) {
  8 * length(spec$outputs) * spec$n_units
}

check_faults <- function(result, source) {
  if (identical(result$fault, "not finite")) {
    abort_not_finite(result$draw, "parameter")
  }
  if (identical(result$fault, "improper")) {
    abort_irt("Draw {result$draw} of the model gives no probabilities: its
               predictor is not a finite number, or under the identity link not
               between 0 and 1.")
  }
  if (identical(result$fault, "impossible")) {
    abort_irt(c(
      "Draw {result$draw} gives no probability to
       {source$given} of
       person {.val {source$rows$persons[result$person]}}.",
      i = "Check that the probabilities belong to these responses."
    ))
  }
  result
}

abort_not_finite <- function(draw, what) {
  abort_irt("Draw {draw} of the model has a {what} that is not a finite
             number.")
}

fold_chunk <- function(state, result, specs) {
  add <- function(chunk, kept, spec) {
    if (isTRUE(spec$summed) && !is.null(kept)) {
      return(list(Map(`+`, kept[[1L]], chunk)))
    }
    append_result(kept, chunk)
  }
  list(
    outputs = Map(add, result$outputs, state$outputs %||% list(NULL), specs),
    unusable = sum(state$unusable, result$unusable),
    unfinished = sum(state$unfinished, result$unfinished)
  )
}

stack_chunks <- function(chunks) {
  if (length(chunks) == 1L) {
    return(chunks[[1L]])
  }
  lapply(rlang::set_names(names(chunks[[1L]])), function(name) {
    do.call(rbind, lapply(chunks, `[[`, name))
  })
}

# A bootstrap's replicates stand against one observed value.
with_observed <- function(observed, outputs) {
  replicated <- endsWith(names(observed), "_rep")
  c(observed[!replicated], outputs[replicated])
}

warn_unusable <- function(n_unusable, n_replicates) {
  if (n_unusable > 0L) {
    warn_irt("{n_unusable} of {n_replicates} replicates could not be fitted, and
              count towards no figure.")
  }
}
