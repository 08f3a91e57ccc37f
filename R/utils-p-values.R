# Monte Carlo p-values. `replicates` has one row per replicate and one column
# per unit (pair, cell or item); a replicate that is NA does not count.

# Statistics of discrete data tie, and rounding must not break those ties.
tie_tolerance <- 1e-9

less_rounding <- function(x) {
  x - tie_tolerance * pmin(pmax(1, abs(x)), .Machine$double.xmax)
}

# For each observed value, (exceedances + 1) / (replicates + 1) against one
# vector of replicates.
monte_carlo_p <- function(observed, replicates) {
  replicates <- sort(replicates)
  if (length(replicates) == 0L) observed <- NA_real_ * observed
  below <- findInterval(less_rounding(observed), replicates, left.open = TRUE)
  (length(replicates) - below + 1) / (length(replicates) + 1)
}

p_by_column <- function(observed, replicates) {
  vapply(seq_along(observed), function(k) {
    monte_carlo_p(observed[k], replicates[, k])
  }, 1)
}

# P-values that hold the family-wise error over the units (Westfall and Young's
# single-step max-T). A unit whose values do not vary gets NA.
#
# The observed value counts towards its unit's mean and SD, just as each
# replicate does. Otherwise it can lie further out than any replicate, and the
# level is too high with rare events, or with many units and few replicates.
max_t_p <- function(observed, replicates, two_sided = FALSE) {
  z <- cpp_max_t(as.double(observed), replicates, two_sided, tie_tolerance)
  monte_carlo_p(z$observed, z$largest)
}

# One row per unit: the means `observed`, `replicated` and `difference`, `ppp`,
# the number of draws `used` for it, and any quantiles of the observed values
# and then of the differences. `observed` may have a single row.
compare_draws <- function(observed, replicates, ties_count_half = TRUE,
                          quantiles = NULL, cores = 1L) {
  tie <- if (ties_count_half) tie_tolerance else 0
  figures <- cpp_compare_draws(observed, replicates, quantiles, tie, cores)
  figures[is.nan(figures)] <- NA
  in_names <- function(prefix) sprintf("%s_q%03.0f", prefix, 1000 * quantiles)
  colnames(figures) <- c(
    "observed", "replicated", "difference", "ppp", "tied", "used",
    in_names("observed"), in_names("difference")
  )
  figures <- as.data.frame(figures)
  if (ties_count_half) figures$ppp <- figures$ppp + figures$tied / 2
  figures
}

# One value per draw and unit, draws fastest, from a matrix that may have a
# single row.
per_draw <- function(values, n_draws) {
  values <- if (nrow(values) == 1L) rep(values, each = n_draws) else c(values)
  replace(values, is.nan(values), NA)
}

# The level at which print() and plot() mark an adjusted p-value.
flag_level <- 0.05

is_flagged <- function(p, level = flag_level) {
  !is.na(p) & p <= level
}
