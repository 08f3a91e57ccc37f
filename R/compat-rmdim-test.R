#' The Martin-Löf test in the interface of easyRasch2
#'
#' [martin_lof_test()] for scripts that were written for the easyRasch2 package.
#' Scores must count from 0, and only complete cases are used.
#'
#' @inheritParams RMdimMartinLofResiduals
#' @param iterations Whole number of bootstrap replicates, at most.
#' @param stopping String: `"none"`, or `"sequential"` to stop once `h`
#'   replicates have reached the observed statistic. The p-value is then `h`
#'   over the replicates drawn (Besag and Clifford 1991).
#' @param h Whole number of exceedances at which to stop.
#' @param alpha Number: the level at which one dimension is `rejected`.
#' @param parallel `FALSE` to use one thread, whatever `n_cores` is.
#' @param n_cores Whole number of threads; by default the option `mc.cores`, or
#'   else 1.
#' @param verbose `TRUE` for a message with the outcome.
#' @param seed Whole number that seeds this call alone, or `NULL`.
#' @return A list:
#'   * `T_obs`, `p_value`, `actual_iterations`, and `rejected`: whether
#'     `p_value` is below `alpha`.
#'   * `partition` (as column positions), `n_subscales`, `is_polytomous`,
#'     `sample_n` and `n_items`.
#'   * `T_rep`: the replicates' statistics.
#'   * `wle_scores`: a data frame of each complete case's weighted likelihood
#'     estimate on each subscale, fitted alone. Extreme subscores have finite
#'     estimates too.
#'   * `wle_correlation`: a data frame of their correlations, with `subscale_a`,
#'     `subscale_b`, `r`, its 95% interval (`ci_lower`, `ci_upper`), `p_value`
#'     and `n`. Measurement error keeps `r` below 1 even with one dimension.
#'   * `p_value_floor`: `1 / (actual_iterations + 1)`. A `p_value` this small
#'     means that no replicate reached the statistic.
#'   * `sample_n_total`, the rows of `data`, and `sample_has_na`: whether any
#'     were left out as incomplete.
#'   * `stopping`, and `h`, which is `NA` unless stopping is sequential.
#' @references Besag, J., and Clifford, P. (1991). Sequential Monte Carlo
#'   p-values. *Biometrika, 78*, 301-304.
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(400, 8)
#' RMdimMartinLof(responses, list(1:4, 5:8), stopping = "sequential")$p_value
#' @export
RMdimMartinLof <- function( # nolint: object_name_linter.
    data, partition, iterations = 1000L, stopping = c("none", "sequential"),
    h = 50L, alpha = 0.05, parallel = TRUE, n_cores = NULL, verbose = FALSE,
    seed = NULL) {
  stopping <- check_choice(stopping, c("none", "sequential"))
  check_proportion(alpha)
  check_flag(verbose)
  cores <- check_count(n_cores %||% getOption("mc.cores", 1L), arg = "n_cores")
  sequential <- stopping == "sequential"
  if (sequential) h <- check_count(h)
  parts <- fit_complete_cases(data, partition)
  model <- martin_lof_model(rasch_bootstrap(parts$fit, 0L), parts$subscales)
  test <- with_own_seed(seed, sequential_test(
    model, check_count(iterations), if (sequential) h else Inf,
    execution(if (check_flag(parallel)) cores else 1L)
  ))
  if (verbose) {
    inform_irt("The statistic is {round(model$statistic, 2)}, with p =
                {signif(test$p, 3)} from {length(test$replicates)} replicates.")
  }
  abilities <- subscale_abilities(parts$responses, parts$subscales)
  list(
    T_obs = model$statistic, p_value = test$p,
    actual_iterations = length(test$replicates), rejected = test$p < alpha,
    partition = lapply(unname(parts$subscales), function(items) {
      parts$responses$columns[items]
    }),
    n_subscales = length(parts$subscales),
    is_polytomous = any(parts$responses$max_score > 1L),
    sample_n = nrow(abilities), n_items = ncol(parts$responses$scores),
    T_rep = test$replicates, wle_scores = abilities,
    wle_correlation = ability_correlations(abilities),
    p_value_floor = 1 / (length(test$replicates) + 1),
    sample_n_total = parts$n_given,
    sample_has_na = nrow(abilities) < parts$n_given,
    stopping = stopping, h = if (sequential) h else NA_integer_
  )
}

# Draws replicates until `h` of them reach the statistic, or all are drawn.
sequential_test <- function(model, iterations, h, execution) {
  settings <- engine_settings(TRUE, execution)
  batch <- ceiling(seq_len(iterations) / min(iterations, max(128, 2 * h)))
  replicates <- NULL
  for (ids in split(seq_len(iterations), batch)) {
    drawn <- martin_lof_replicates(model, ids, settings, execution)
    replicates <- c(replicates, drawn[!is.na(drawn)])
    reached <- cumsum(replicates >= less_rounding(model$statistic))
    if (max(reached, 0L) >= h) {
      n <- match(h, reached)
      return(list(p = h / n, replicates = replicates[seq_len(n)]))
    }
  }
  warn_unusable(iterations - length(replicates), iterations)
  list(p = monte_carlo_p(model$statistic, replicates), replicates = replicates)
}

# A subscale that cannot be fitted alone does not stop the test.
subscale_abilities <- function(responses, subscales) {
  abilities <- Map(function(items, d) {
    tryCatch(
      fit_abilities(suppressMessages(
        fit_responses(keep_items(responses, items))
      ))$theta,
      irtcheck_ill_conditioned = function(cause) {
        warn_irt(c(
          "Subscale {d} has no {.field wle_scores}.",
          i = "{conditionMessage(cause)}"
        ))
        rep(NA_real_, nrow(responses$scores))
      }
    )
  }, subscales, seq_along(subscales))
  names(abilities) <- sprintf("subscale_%d_wle", seq_along(abilities))
  as.data.frame(abilities)
}

ability_correlations <- function(abilities) {
  do.call(rbind, utils::combn(ncol(abilities), 2L, function(pair) {
    both <- stats::na.omit(abilities[pair])
    test <- if (nrow(both) > 3L) stats::cor.test(both[[1L]], both[[2L]])
    interval <- test$conf.int %||% c(NA_real_, NA_real_)
    data.frame(
      subscale_a = pair[1L], subscale_b = pair[2L],
      r = unname(test$estimate) %||% NA_real_,
      ci_lower = interval[1L], ci_upper = interval[2L],
      p_value = test$p.value %||% NA_real_, n = nrow(both)
    )
  }, simplify = FALSE))
}
