# What item fit adds to the mean squares: the test of each curve's shape, and
# gamma between each item and the rest score.

# Degrees 0 and 1 are an item's difficulty and slope. Few further ones keep the
# test's power, where one for each total would spread it thin.
shape_degrees <- 0:4

# Gamma's table has a row for each rest score, up to this many.
most_rest_scores <- 400L

# The further statistics that this source allows under this method. Without the
# total held fixed, groups by total would select on the very residuals.
shape_statistics <- function(source, method) {
  c(
    if (source$by_total) list(gamma = gamma_spec),
    if (method == "conditional" && source$by_total) {
      list(shape = shape_spec(source))
    }
  )
}

shape_spec <- function(source) {
  function(layout) {
    position <- person_positions(layout, length(source$rows$persons))
    weights <- outer(position_ranks(position), shape_degrees, `^`)
    residual_sums_spec(layout, weights, c("sum", "sum_rep"))
  }
}

gamma_spec <- function(layout) {
  top <- layout$n_categories - 1L
  item_top <- replace(integer(layout$n_items), layout$item + 1L, top)
  longest <- max(sum_runs(top, diff(layout$start)))
  list(
    kind = "gamma", outputs = c("gamma", "gamma_rep"), units = "items",
    n_units = layout$n_items, n_scores = max(layout$n_categories),
    separable = TRUE, averages = TRUE, support = item_support,
    top_rest = pmin(longest - item_top, most_rest_scores)
  )
}

item_support <- function(spec, layout) {
  counts <- tabulate(layout$item[informative_rows(layout)] + 1L)
  min(counts[counts > 0L])
}

# The columns `gamma`, `gamma_rep`, `rmsd`, `p_shape` and `rmsd_corrected`.
shape_columns <- function(source, run) {
  unknown <- rep(NA_real_, length(source$rows$items))
  columns <- list(
    gamma = unknown, gamma_rep = unknown, rmsd = unknown, p_shape = unknown,
    rmsd_corrected = unknown
  )
  if (!is.null(run$outputs$gamma)) {
    gamma <- compare_draws(run$outputs$gamma$gamma, run$outputs$gamma$gamma_rep)
    columns[c("gamma", "gamma_rep")] <- gamma[c("observed", "replicated")]
  }
  if (!is.null(run$outputs$shape)) {
    columns[c("rmsd", "rmsd_corrected")] <- item_rmsd(source, run)
    scores <- shape_scores(run$outputs$shape, refitted_degrees(source))
    columns$p_shape <- unless_untestable(
      largest_score_p(scores), run_info(source, run), untestable_items
    )
  }
  columns
}

# The degrees that each replicate's refit has already taken out.
refitted_degrees <- function(source) {
  if (source$bootstrap) c(0L, if (isTRUE(source$free_slopes)) 1L)
}

# What a refit leaves in the sums of the `refitted` degrees is an echo of the
# higher ones. To hold it fixed would throw their evidence away.
shape_scores <- function(sums, refitted = NULL) {
  degrees <- setdiff(shape_degrees, refitted)
  kept <- rep_len(shape_degrees %in% degrees, ncol(sums$sum))
  quadratic_scores(
    colMeans(sums$sum, na.rm = TRUE)[kept], sums$sum_rep[, kept, drop = FALSE],
    length(degrees),
    tested = which(degrees > 1L)
  )
}

# The distance of each item's observed curve from its expected one, over
# item_curves()'s default groups, as a share of the item's range: the `rmsd`,
# and the `rmsd_corrected` by what chance adds to its square.
item_rmsd <- function(source, run) {
  curves <- run[["curves"]] %||% expected_curves(source, run)
  rows <- source$rows
  item <- match(curves$item, rows$items)
  by_item <- function(x) sum_by(x, item, length(rows$items))
  n <- by_item(curves$n)
  squares <- by_item(curves$n * (curves$observed - curves$expected)^2)
  # The item's own estimates take up the chance of a group each.
  n_groups <- by_item(1 + 0 * item)
  free <- pmax(n_groups - 1 - isTRUE(source$free_slopes), 0) / n_groups
  range <- replace(n, rows$item, rows$top - rows$bottom)
  root_mean <- function(x) replace(sqrt(pmax(x, 0) / n) / range, n == 0, NA)
  list(
    rmsd = root_mean(squares),
    rmsd_corrected = root_mean(squares - free * by_item(curves$variance))
  )
}
