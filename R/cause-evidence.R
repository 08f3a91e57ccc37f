# Whether there is any misfit to explain. This alone holds the level: only data
# that fail here are searched.
#
# The bootstrap tests several families of statistics at once, by max-T. Its
# replicates come in batches, and stop as soon as more would not change the
# decision. Some kinds of cause have a test of their own.

# Shares of `alpha`.
level_shares <- c(bootstrap = 0.85, persons = 0.1, steps = 0.05)

pilot_replicates <- 48L
first_batch <- 32L

# A family this many SDs beyond its replicates needs no further batch.
overwhelming <- 7

# Wrong shapes and DIF in slopes are rare, and starting this many SDs behind
# they take about a third of the level that another family does.
rare_handicap <- 0.8

# `checked` is NULL, or has the fit's `source`, and perhaps the `run` of
# check_irt() on it.
shows_misfit <- function(search, iterations, checked) {
  for (kind in cause_kinds()) {
    if (!is.null(kind$test) && kind$test(search)) {
      return(TRUE)
    }
  }
  level <- max(level_shares[["bootstrap"]] * search$alpha, 1 / (iterations + 1))
  fit <- search$fit
  if (!has_free_slopes(fit$model)) fit <- refit(fit, family = "rasch")
  if (fit$routed) fit <- refit(fit, estimator = "MML")
  groups <- joint_covariate(search$covariates)
  source <- if (is.null(checked)) {
    fit_source(fit, iterations, NULL, groups, FALSE)
  } else {
    source_like(checked$source, fit, groups)
  }
  feed <- replicate_feed(source, checked, search$execution)
  is_flagged(bootstrap_p(source, feed, search, level), level + tie_tolerance)
}

# One covariate_design() that lets ability differ by all of them at once.
joint_covariate <- function(covariates) {
  if (length(covariates) == 0L) {
    return(NULL)
  }
  groups <- lapply(covariates, function(x) replace(x$group, is.na(x$group), 1L))
  group <- combine_codes(groups)
  designs <- Map(function(covariate, own) {
    covariate$design[own[!duplicated(group)], , drop = FALSE]
  }, covariates, groups)
  list(group = group, design = do.call(cbind, designs), parts = covariates)
}

# Each of the `sums` has the data in its first row, and a row for each
# replicate.
bootstrap_p <- function(source, feed, search, level) {
  iterations <- length(source$ids)
  statistics <- item_sums(source, search$covariates, source$free_slopes)
  run <- function(n, pairs) feed(n, c(statistics, list(pairs = pairs)))
  pilot <- run(pilot_replicates, pair_moments_spec)
  moments <- pair_moments(pilot$outputs$pairs, pilot$specs$pairs)
  extremes_spec <- pair_extremes_spec(moments, search$execution$cores)
  extremes <- pair_extremes(t(moments$observed), extremes_spec(pilot$layout))
  sums <- add_replicates(observed_sums(pilot), pilot, source)
  for (n in batch_sizes(iterations)) {
    batch <- run(n, extremes_spec)
    sums <- add_replicates(sums, batch, source)
    more <- batch$outputs$pairs$extremes_rep
    extremes <- rbind(extremes, more[usable_replicates(batch), , drop = FALSE])
    # The pilot's replicates have set the pairs' scale, and so do not count.
    judged <- with_dif_evidence(sums, pilot, search$covariates)
    items <- item_families(judged, search$covariates)
    rows <- c(1L, utils::tail(seq_len(nrow(items)), nrow(extremes) - 1L))
    test <- joint_test(cbind(extremes, items[rows, ]), iterations)
    if (is_decided(test, level)) break
  }
  test$p
}

# Returns `feed(n, statistics)`, which gives a run of `n` further replicates.
# Those that check_irt() has made of this very source are used up first.
replicate_feed <- function(source, checked, execution) {
  checked <- if (identical(source, checked$source)) checked$run
  kept <- checked$outputs
  kept[c("infit", "pairs")] <- kept[c("items", "q3")]
  left <- if (source$bootstrap && !is.null(checked)) seq_along(source$ids)
  layout <- checked$layout
  function(n, statistics) {
    if (n <= length(left) && all(names(statistics) %in% names(kept))) {
      ids <- left[seq_len(n)]
      left <<- left[-seq_len(n)]
      return(replay_statistics(kept, layout, statistics, ids))
    }
    source$ids <- seq_len(n)
    run <- run_statistics(source, statistics, source$method, execution, layout)
    layout <<- run$layout
    run
  }
}

item_sums <- function(source, covariates, own_slopes = FALSE) {
  c(
    list(infit = item_fit_spec),
    if (source$by_total) list(shape = shape_sums(source, own_slopes)),
    dif_statistics(source, covariates)
  )
}

# Where items have their `own_slopes` the refitted degrees are left out, as in
# item_fit().
shape_sums <- function(source, own_slopes) {
  function(layout) {
    spec <- shape_spec(source)(layout)
    left_out <- shape_degrees %in% if (own_slopes) refitted_degrees(source)
    c(spec, list(counts = rep_len(!left_out, spec$n_units), digest = zero_sums))
  }
}

batch_sizes <- function(iterations) {
  ends <- c(first_batch * (3^(0:20)), iterations)
  diff(c(0, unique(ends[ends <= iterations])))
}

# Of each statistic but the pairs, the first output and then its replicates.
first_outputs <- function(run, suffix = "") {
  names <- setdiff(names(run$outputs), "pairs")
  lapply(rlang::set_names(names), function(name) {
    run$outputs[[name]][[paste0(run$specs[[name]]$outputs[1L], suffix)]]
  })
}

observed_sums <- function(run) {
  lapply(first_outputs(run), function(x) t(colMeans(x, na.rm = TRUE)))
}

usable_replicates <- function(run) {
  rowSums(!is.na(run$outputs$infit$infit_rep)) > 0L
}

add_replicates <- function(sums, run, source) {
  usable <- usable_replicates(run)
  add <- function(kept, observed, replicates) {
    reference <- reference_for(observed, replicates, NULL, !source$by_total)
    all <- rbind(kept, reference[usable, , drop = FALSE])
    replace(all, is.na(all), colMeans(all, na.rm = TRUE)[col(all)[is.na(all)]])
  }
  Map(add, sums, first_outputs(run), first_outputs(run, "_rep"))
}

with_dif_evidence <- function(sums, run, covariates) {
  for (covariate in covariates) {
    own <- dif_output(covariate)
    sums[[own]] <- dif_evidence(sums[[own]], run, own, ncol(covariate$z))
  }
  sums
}

# The `p` of the strongest family among all, from `n` replicates.
joint_test <- function(families, iterations) {
  n <- nrow(families) - 1L
  if (n < min(iterations, first_batch) / 2) {
    abort_irt("Most of the replicates could not be fitted.")
  }
  z <- scale(families)
  z <- z - rep(rare_handicap * (colnames(z) == "rare"), each = nrow(z))
  strongest <- row_maxima(replace(z, is.na(z), -10))
  p <- monte_carlo_p(strongest[1L], strongest[-1L])
  beyond <- any(observed_z(families) > overwhelming) && p <= 1 / (n + 1)
  list(p = if (beyond) 1 / (iterations + 1) else p, n = n, sure = beyond)
}

# A column for each family: one item's slope, all slopes, one item's shape, and
# one item's DIF in difficulty and in slope.
item_families <- function(sums, covariates) {
  largest <- function(x) row_maxima(replace(x, is.na(x), -10))
  shape <- if (!is.null(sums$shape)) shape_scores(as_outputs(sums$shape))
  dif <- lapply(covariates, function(covariate) {
    dif_scores(sums[[dif_output(covariate)]], ncol(covariate$z))
  })
  over_covariates <- function(part) {
    if (length(dif) > 0L) largest(do.call(cbind, lapply(dif, `[[`, part)))
  }
  cbind(
    slope_families(sums$infit),
    rare = if (!is.null(shape)) largest(shape),
    dif = over_covariates("uniform"), rare = over_covariates("slope")
  )
}

slope_families <- function(infit) {
  z <- scale(infit)
  z[is.na(z)] <- 0
  cbind(one = row_maxima(abs(z)), all = sqrt(rowSums(z^2)))
}

as_outputs <- function(sums) {
  list(sum = sums[1L, , drop = FALSE], sum_rep = sums[-1L, , drop = FALSE])
}

# How many of the replicates' SDs the first row lies above their mean.
observed_z <- function(values) {
  replicates <- values[-1L, , drop = FALSE]
  sd <- apply(replicates, 2L, stats::sd, na.rm = TRUE)
  z <- (values[1L, ] - colMeans(replicates, na.rm = TRUE)) / sd
  replace(z, is.na(z) | sd < 1e-8, 0)
}

# A true p-value on the other side of the level would give so few, or so many,
# exceedances in under 1% of runs.
is_decided <- function(test, level) {
  exceeding <- round(test$p * (test$n + 1)) - 1
  test$sure || stats::pbinom(exceeding, test$n, level) < 0.01 ||
    stats::pbinom(exceeding - 1, test$n, level, lower.tail = FALSE) < 0.01
}
