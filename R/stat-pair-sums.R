# Q3 digested chunk by chunk, so that a long test never holds all replicates'
# pairs at once.

# Each pair's mean and variance, from which its z-score follows.
pair_moments_spec <- function(layout) {
  c(q3_spec(layout), list(digest = sum_pair_moments, summed = TRUE))
}

sum_pair_moments <- function(outputs, spec) {
  list(
    sum = colSums(outputs$q3, na.rm = TRUE), n = colSums(!is.na(outputs$q3)),
    sum_rep = colSums(outputs$q3_rep, na.rm = TRUE),
    squares_rep = colSums(outputs$q3_rep^2, na.rm = TRUE),
    n_rep = colSums(!is.na(outputs$q3_rep))
  )
}

# A pair that fewer persons share says too little to be scored.
fewest_sharing <- 10L

# The shared `pairs`, and for each the `observed` Q3 and the replicates' `mean`
# and `sd`. The last is Inf for a pair that cannot be scored.
pair_moments <- function(sums, pairs) {
  mean <- sums$sum_rep / sums$n_rep
  observed <- sums$sum / sums$n
  scored <- !is.na(observed) & sums$n_rep > 1L &
    pairs$n_persons >= fewest_sharing
  # Few replicates give a rough variance, so it leans on that of all pairs.
  unit <- (sums$squares_rep / sums$n_rep - mean^2) * pairs$n_persons
  unit <- (sums$n_rep * unit + 200 * mean(unit[scored])) / (sums$n_rep + 200)
  scored <- scored & unit > 1e-10
  list(
    pairs = pairs[c("start", "first", "second")],
    observed = replace(observed, !scored, NA),
    mean = replace(mean, !scored, 0),
    sd = replace(sqrt(pmax(unit, 0) / pairs$n_persons), !scored, Inf)
  )
}

# Rows of Q3 as z-scores, with 0 for what is unknown.
pair_z <- function(q3, moments) {
  z <- t((t(q3) - moments$mean) / moments$sd)
  replace(z, is.na(z), 0)
}

# For each replicate, the largest z-score, and the leading eigenvalue of all.
pair_extremes_spec <- function(moments, cores) {
  function(layout) {
    c(q3_spec(layout), list(
      moments = moments, n_items = layout$n_items, cores = cores,
      digest = digest_pair_extremes
    ))
  }
}

digest_pair_extremes <- function(outputs, spec) {
  list(extremes_rep = pair_extremes(outputs$q3_rep, spec))
}

pair_extremes <- function(q3, spec) {
  z <- pair_z(q3, spec$moments)
  cbind(
    row_maxima(z),
    if (spec$n_items <= size_limits[["pca_items"]]) {
      cpp_leading_eigenvalues(z, spec, 1L, spec$cores)
    }
  )
}

# Takes out of a symmetric matrix what each item has with all of its `shared`
# partners alike, as a wrong slope gives it. With all pairs shared, each row
# then sums to 0 (the U-centring of Szekely and Rizzo 2014).
centre_pairs <- function(values, shared) {
  n <- nrow(values)
  rows <- rowSums(values) / pmax(rowSums(shared) - 1, 1)
  (values - outer(rows, rows, "+") + sum(rows) / (n - 1)) * shared
}
