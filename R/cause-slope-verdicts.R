# What a group's slopes come to, where the search had to free them.

# The probability from which an item is said to stand out.
sure_outlier <- 0.8

slope_causes <- function(group, search) {
  if (group$model == search$model || identical(group$end, "small")) {
    return(NULL)
  }
  slopes <- group_slopes(search, group)
  if (is.null(slopes)) {
    return(NULL)
  }
  if (nrow(slopes) < fewest_to_judge) slopes$outlier[slopes$ratio > 1] <- 0
  sure <- slopes$outlier > sure_outlier
  p <- equal_slopes_p(slopes$item[!sure], group, search)
  c(
    unname(Map(
      slope_cause, slopes$item[sure], slopes$ratio[sure], group$freed$p
    )),
    if (!is.na(p)) list(other_slopes(slopes[!sure, ], p, group, search))
  )
}

# These slopes are not all equal. One item is to blame if it may well be an
# outlier and the others pass without it; if not, they scatter.
other_slopes <- function(slopes, p, group, search) {
  odd <- slopes[which.max(slopes$outlier), ]
  one <- slope_cause(odd$item, odd$ratio, p)
  all <- new_cause(
    "slopes", character(), log_slope_sd(slopes), p,
    range = range(slopes$slope) / stats::median(slopes$slope)
  )
  others <- setdiff(slopes$item, odd$item)
  if (odd$outlier > 0.25 && is.na(equal_slopes_p(others, group, search))) {
    c(one, if (odd$outlier < 0.6) list(rival = all))
  } else {
    c(all, if (attr(slopes, "spread") < 0.6) list(rival = one))
  }
}

# The p-value against equal slopes among these items, or NA if they pass. Fitted
# slopes take ability as normal, and a skewed one would scatter them; this test
# does not.
equal_slopes_p <- function(items, group, search) {
  if (setequal(items, group$freed$items)) {
    return(group$freed$p)
  }
  if (length(items) < 3L) {
    return(NA_real_)
  }
  level <- search$levels[[if (group$stage == "side") "side" else "slopes"]]
  p <- or_unknown({
    source <- part_source(search, fit_part(search, items, kept = group$kept))
    test_equal_slopes(source, search, level)
  })
  if (is_flagged(p, level + tie_tolerance)) p else NA_real_
}

test_equal_slopes <- function(source, search, level) {
  sums <- NULL
  feed <- replicate_feed(source, search)
  for (n in batch_sizes(search$iterations)) {
    run <- feed(n, list(infit = item_fit_spec))
    sums <- add_replicates(sums %||% observed_sums(run), run, source)
    test <- joint_test(slope_families(sums$infit), search$iterations)
    if (is_decided(test, level)) break
  }
  test$p
}
