# Cutoffs for the results of lz(), lzstar() and lzpoly(), in PerFit's form.

new_cutoff <- function(values, cutoff, se = NA_real_, interval = NA_real_) {
  structure(list(
    Cutoff = cutoff, Cutoff.SE = se,
    Prop.flagged = sum(values <= cutoff, na.rm = TRUE) / length(values),
    Tail = "lower", Cutoff.CI = interval
  ), class = "PerFit.cutoff")
}

check_cutoff <- function(x, arg = rlang::caller_arg(x)) {
  if (!inherits(x, "PerFit.cutoff")) {
    abort_argument(arg, "the result of PerFit's cutoff()", x)
  }
  x
}

bootstrap_cutoff <- function(values, simulated, level, n_samples, coverage) {
  simulated <- simulated[!is.na(simulated)]
  quantiles <- vapply(seq_len(n_samples), function(sample) {
    stats::quantile(resample(simulated), level, names = FALSE)
  }, 1)
  new_cutoff(
    values, stats::median(quantiles), stats::sd(quantiles),
    stats::quantile(quantiles, (1 + c(-1, 1) * coverage) / 2)
  )
}

resample <- function(x, size = length(x)) {
  x[sample.int(length(x), size, replace = TRUE)]
}

# The result with other item parameters to simulate from, if any are given.
with_items <- function(result, table, model) {
  if (is.null(table)) {
    return(result)
  }
  model <- if (result$PFStatistic == "lzpoly") {
    check_choice(model %||% result$IRT.PModel, polytomous_models, "IRT.PModel")
  } else {
    check_binary_model(model, table)
  }
  responses <- read_lz_responses(result$Matrix, result$Ncat, table)
  attr(result, "info")$scoring[c("items", "table", "item_draws")] <-
    c(read_lz_items(table, model, result$Ncat, responses)[1:2], list(NULL))
  result
}

# Likewise for the abilities, and the way to estimate them.
with_abilities <- function(result, theta, method, mu, sigma) {
  scoring <- result_info(result)$scoring
  if (scoring$statistic == "lzstar") check_not_eap(method, "Ability.PModel")
  attr(result, "info")$scoring[c("method", "mu", "sigma")] <- list(
    check_choice(method %||% scoring$method, lzpoly_methods, "Ability.PModel"),
    check_number(mu %||% scoring$mu, arg = "mu"),
    check_prior_sd(sigma %||% scoring$sigma, "sigma")
  )
  result$Ability <- check_abilities(theta, nrow(result$Matrix)) %||%
    result$Ability
  result
}

# The statistic of `n` simulated respondents, each modelled on a real one.
simulate_lz <- function(result, parametric, n) {
  scoring <- result_info(result)$scoring
  rows <- resample(which(!is.na(result$PFscores$PFscores)), n)
  real <- result$Matrix[rows, , drop = FALSE]
  simulated <- if (parametric) {
    cpp_impute_from_model(
      real * NA_integer_, scoring$items, result$Ability[rows], draw_seed()
    )
  } else {
    draw_from_same_total(result$Matrix, rows)
  }
  simulated[is.na(real)] <- NA
  scoring$theta <- NULL
  score_lz(simulated, scoring)$values
}

draw_from_same_total <- function(scores, rows) {
  totals <- rowSums(scores, na.rm = TRUE)
  drawn <- scores[rows, , drop = FALSE]
  for (total in unique(totals[rows])) {
    peers <- scores[totals == total, , drop = FALSE]
    alike <- totals[rows] == total
    for (item in which(colSums(!is.na(peers)) > 0L)) {
      given <- peers[!is.na(peers[, item]), item]
      drawn[alike, item] <- resample(given, sum(alike))
    }
  }
  drawn
}
