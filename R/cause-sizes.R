# What the makers of causes share. A cause is a list with its `kind`, `members`,
# `size` and `p`, and whatever its words need.

slope_cause <- function(item, ratio, p, ...) {
  new_cause(if (isTRUE(ratio > 1)) "steep" else "weak", item, ratio, p, ...)
}

group_slopes <- function(search, group, items = group$items) {
  or_unknown(
    weigh_slopes(estimate_slopes(
      narrow_responses(search$responses, items, group$kept)
    )),
    unknown = NULL
  )
}

# The slopes of some `items`, against the median of the group's others.
relative_slopes <- function(items, group, search) {
  slopes <- group_slopes(search, group, union(group$items, items))
  own <- match(items, slopes$item)
  others <- slopes$slope[!slopes$item %in% items]
  c(slopes$slope, NA_real_)[own] / stats::median(c(others, NA_real_), TRUE)
}
