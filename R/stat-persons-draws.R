# Person fit in each posterior draw. Chunks are added up as they come, so memory
# does not grow with persons x draws.

#' @rdname person_fit
#' @section Posterior draws:
#' In each draw, `lz` is computed for the person's responses and for one
#' replicate. Given the total (`method = "conditional"`) its variance includes
#' the covariances between responses; `"theta"` flags fewer persons than
#' `alpha`. The columns are `person`, `n_items`, `score` (counting each response
#' from 0), `extreme`, the means over draws `lz`, `lz_rep`, `infit` and
#' `outfit`, and `ppp`: the share of draws in which `lz` is below its replicate,
#' ties counting half. A person is `flagged` if 1 - `ppp` is at most `alpha`.
#' With `summary = FALSE` there is one row per `draw` and `person`.
#' @inheritParams draws_input
#' @export
person_fit.brmsfit <- function(x, method = "conditional", alpha = 0.05,
                               item_var = item, person_var = id,
                               ndraws_use = NULL, summary = TRUE,
                               draw_ids = NULL,
                               cores = getOption("mc.cores", 1), future = FALSE,
                               seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  check_proportion(alpha)
  source <- draws_source(
    x, rlang::enquo(item_var), rlang::enquo(person_var), ndraws_use, draw_ids
  )
  if (!check_flag(summary)) {
    check_long_result(length(source$rows$persons), source)
  }
  run <- run_statistics(
    source, list(persons = person_fit_spec(source, summary)),
    check_method(method), execution(cores, future)
  )
  if (!summary) {
    return(lz_by_draw(source, run))
  }
  summarise_person_draws(source, run, alpha)
}

#' @rdname person_fit
#' @export
person_fit.irt_draws <- person_fit.brmsfit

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

person_figures <- c("lz", "lz_rep", "infit", "outfit")

summarise_person_draws <- function(source, run, alpha) {
  sums <- run$outputs$persons
  mean_of <- function(sum, n) replace(sum / n, n == 0, NA)
  means <- Map(
    mean_of, sums[c(person_figures, "worse")],
    sums[c("n_lz", "n_lz", "n_fit", "n_fit", "n_lz")]
  )
  table <- c(
    list(person = source$rows$persons), long_totals(source$rows),
    means[person_figures],
    list(
      ppp = means$worse,
      flagged = is_flagged(1 - means$worse, alpha + tie_tolerance)
    )
  )
  new_result(
    table, "irtcheck_person_fit", !!!run_info(source, run),
    alpha = alpha
  )
}

# As person_totals(), from long_rows().
long_totals <- function(rows) {
  used <- !is.na(rows$score)
  n_items <- tabulate(rows$person[used], length(rows$persons))
  by_person <- order(rows$person[used], method = "radix")
  sums <- function(x) sum_runs(x[used][by_person], n_items)
  score <- replace(sums(rows$score), n_items == 0L, NA)
  list(
    n_items = n_items, score = score,
    extreme = score == sums(rows$bottom) | score == sums(rows$top)
  )
}

lz_by_draw <- function(source, run) {
  persons <- source$rows$persons
  n_draws <- length(source$ids)
  table <- c(
    list(
      draw = rep(source$ids, length(persons)),
      person = rep(persons, each = n_draws)
    ),
    lapply(run$outputs$persons[person_figures], per_draw, n_draws)
  )
  new_result(table, "irtcheck_person_draws", !!!run_info(source, run))
}
