# The form that all findings share.

# Monte Carlo p-values tie at their smallest value, so each finding also has a
# `z`: about how many standard deviations it lies from the replicates. Its
# `members` are the items that it is about.
new_findings <- function(check, unit, effect, p, z, finding,
                         members = as.list(unit), covariate = NA_character_) {
  tibble::tibble(
    check = check, part = NA_character_, unit = unit, effect = effect, p = p,
    finding = finding, z = z, members = members, covariate = covariate
  )
}

# "Item", or a facet's name.
unit_name <- function(result) {
  result_info(result)$facet %||% "Item"
}

# The pairs of items or of a facet's levels, in one form.
common_pairs <- function(q3) {
  if (!inherits(q3, "mfrm_q3")) {
    return(q3)
  }
  pairs <- q3$pairs
  tibble::tibble(
    item_1 = pairs$Level1, item_2 = pairs$Level2, q3_obs = pairs$Q3,
    q3_rep = pairs$Q3Rep, q3_diff = pairs$Q3 - pairs$Q3Rep, n = pairs$N,
    p_adj = pairs$PAdj
  )
}
