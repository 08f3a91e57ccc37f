# Which checks tested anything, and whether together they found anything.

# The share of data sets that fit, yet may have a finding.
overall_level <- 0.08

# For each check that ran, a `reason` why it could not test anything (or NULL),
# and its smallest adjusted p-values: one for each family of tests that it has.
survey_checks <- function(results) {
  units <- c(list(results), unname(results$parts))
  pairs <- unlist(lapply(units, function(x) smallest(common_pairs(x$q3)$p_adj)))
  items <- unlist(lapply(units, function(x) {
    c(smallest(x$items$p_adj), smallest(x$items[["p_shape"]]))
  }))
  info <- result_info(results$items)
  checks <- list(
    "local dependence" = list(
      reason = untestable_pairs(pairs, info), p = pairs
    ),
    "item fit" = list(reason = untestable_items(items, info), p = items),
    "components" = survey_components(results$pca),
    "person fit" = list(
      reason = untestable_persons(results$persons),
      p = person_evidence(results$persons)$p
    ),
    "DIF" = survey_dif(results$dif),
    "dimensions" = if (!is.null(results$martin_lof)) {
      list(
        reason = untestable_table(results$martin_lof), p = results$martin_lof$p
      )
    }
  )
  Filter(length, checks)
}

smallest <- function(p) {
  if (any(!is.na(p))) min(p, na.rm = TRUE)
}

survey_components <- function(pca) {
  if (!is.null(pca)) {
    p <- pca$components$p[1L]
    list(reason = untestable_pairs(p, result_info(pca)), p = p)
  }
}

survey_dif <- function(dif) {
  if (!is.null(dif)) {
    list(
      reason = untestable_dif(dif),
      p = c(smallest(dif$p_adj), smallest(dif$p_slope))
    )
  }
}

# The reasons, named by check.
untested_checks <- function(results) {
  c(character(), unlist(lapply(survey_checks(results), `[[`, "reason")))
}

# The smallest p-value of each family that was a real test.
family_p_values <- function(results) {
  tested <- Filter(
    function(check) is.null(check$reason), survey_checks(results)
  )
  p <- unlist(lapply(tested, `[[`, "p"))
  c(numeric(), p[!is.na(p)])
}

# The checks that have an adjusted p of at most 0.05 in any of their tables.
flagged_checks <- function(results) {
  checks <- survey_checks(results)
  if (!is.null(checks$dimensions)) {
    checks$dimensions$p <- c(checks$dimensions$p, results$subscores$p_adj)
  }
  c(
    names(Filter(function(check) any(is_flagged(check$p)), checks)),
    if (any(results[["effects"]]$flagged)) "rater effects"
  )
}

# With few replicates no p-value can reach its share of the level. The smallest
# that they can give must then do, and a caution says that they are few.
is_beyond_chance <- function(results) {
  p <- family_p_values(results)
  floor <- 1 / (result_info(results$items)$n_draws + 1)
  any(p <= max(overall_level / length(p), floor) + tie_tolerance)
}
