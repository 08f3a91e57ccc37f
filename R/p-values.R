# Monte Carlo p-values. `replicates` has one row per replicate and one column
# per unit (pair, cell or item); a replicate that is NA does not count.

# Statistics of discrete data tie, and rounding must not break those ties.
tie_tolerance <- 1e-9

# For each observed value, (exceedances + 1) / (replicates + 1) against one
# vector of replicates.
monte_carlo_p <- function(observed, replicates) {
  replicates <- sort(replicates)
  slack <- tie_tolerance * pmin(pmax(1, abs(observed)), .Machine$double.xmax)
  below <- findInterval(observed - slack, replicates, left.open = TRUE)
  (length(replicates) - below + 1) / (length(replicates) + 1)
}

# P-values that hold the family-wise error over the units (Westfall and Young's
# single-step max-T). A unit whose replicates do not vary gets NA.
max_t_p <- function(observed, replicates, two_sided = FALSE) {
  replicates[, is.na(observed)] <- NA
  centre <- colMeans(replicates, na.rm = TRUE)
  spread <- apply(replicates, 2L, stats::sd, na.rm = TRUE)
  spread[!spread > tie_tolerance] <- NA
  side <- if (two_sided) abs else identity
  largest <- apply(side((t(replicates) - centre) / spread), 2L, function(z) {
    if (all(is.na(z))) NA else max(z, na.rm = TRUE)
  })
  monte_carlo_p(side((observed - centre) / spread), largest)
}
