# From the results of the checks to findings in plain words.

pair_findings <- function(q3) {
  pairs <- common_pairs(q3)
  pairs <- pairs[is_flagged(pairs$p_adj), ]
  new_findings(
    "local dependence", pair_labels(pairs$item_1, pairs$item_2), pairs$q3_diff,
    pairs$p_adj, pairs$q3_diff * sqrt(pairs$n),
    sprintf(
      "%s %s and %s are locally dependent: Q3 is %s where %s is expected.",
      if (inherits(q3, "mfrm_q3")) paste(q3$facet, "levels") else "Items",
      pairs$item_1, pairs$item_2, format_fixed(pairs$q3_obs, 2L),
      format_fixed(pairs$q3_rep, 2L)
    ),
    members = unname(Map(c, pairs$item_1, pairs$item_2))
  )
}

item_findings <- function(items) {
  range <- result_info(items)$range
  flagged <- is_flagged(items$p_adj)
  sd <- (range$high - range$low)[flagged] / (2 * stats::qnorm(0.975))
  found <- items[flagged, ]
  effect <- found$infit - found$infit_rep
  new_findings(
    "item fit", found$item, effect, found$p_adj, abs(effect) / sd,
    sprintf(
      "%s is %s than the model allows: infit is %.2f where %.2f is expected.",
      sprintf("%s %s", unit_name(items), found$item),
      ifelse(effect > 0, "noisier", "more predictable"), found$infit,
      found$infit_rep
    )
  )
}

# An item with a wrong slope has a wrong curve too, and one finding is enough.
shape_findings <- function(items) {
  if (is.null(items[["p_shape"]])) {
    return(NULL)
  }
  found <- items[is_flagged(items$p_shape) & !is_flagged(items$p_adj), ]
  new_findings(
    "item fit", found$item, found$rmsd, found$p_shape,
    stats::qnorm(found$p_shape, lower.tail = FALSE),
    sprintf(
      paste(
        "%s %s has a curve of another shape than the model allows: the",
        "corrected RMSD is %.3f."
      ),
      unit_name(items), found$item, found$rmsd_corrected
    )
  )
}

component_findings <- function(pca) {
  first <- pca$components[1L, ]
  if (is.null(pca) || !is_flagged(first$p)) {
    return(NULL)
  }
  sides <- vapply(leading_items(pca), list_labels, "", 4L)
  excess <- first$eigenvalue - first$expected
  new_findings(
    "components", paste(sides, collapse = " | "), excess, first$p,
    stats::qnorm(0.95) * excess / (first$critical - first$expected),
    sprintf(
      paste(
        "The residuals hold a pattern that sets %s against %s: its eigenvalue",
        "is %.2f where %.2f is expected."
      ),
      sides[1L], sides[2L], first$eigenvalue, first$expected
    ),
    members = list(unlist(lapply(leading_items(pca), utils::head, 4L)))
  )
}

dif_findings <- function(dif) {
  if (is.null(dif)) {
    return(NULL)
  }
  found <- dif[dif$flagged | is_flagged(dif$p_slope), ]
  new_findings(
    "DIF", found$item, found$effect,
    ifelse(found$flagged, found$p_adj, found$p_slope),
    abs(found$effect) / found$se,
    ifelse(
      found$flagged, sprintf("Item %s is %s.", found$item, describe_dif(found)),
      sprintf(
        "How well item %s tells persons apart depends on %s.",
        found$item, found$covariate
      )
    )[seq_len(nrow(found))],
    covariate = found$covariate
  )
}

# The test gives the verdict, and the clearest cell that is not sparse its size.
dimension_findings <- function(test, cells) {
  if (is.null(test) || !is_flagged(test$p)) {
    return(NULL)
  }
  size <- abs(cells$residual)
  cell <- cells[order(is.na(size), cells$expected < 5, -size)[1L], ]
  names <- names(result_info(cells)$subscales)
  replicates <- stats::na.omit(result_info(test)$replicates)
  new_findings(
    "dimensions", toString(names), cell$residual, test$p,
    (test$statistic - mean(replicates)) / stats::sd(replicates),
    sprintf(
      paste(
        "Subscales %s do not follow %s: the subscores %s have a count of %s",
        "where %s is expected."
      ),
      cli::format_inline("{names}"), name_dimensions(result_info(test)),
      cell_labels(cell),
      big_number(cell$observed), big_number(signif(cell$expected, 3L))
    ),
    members = list(unlist(result_info(cells)$subscales))
  )
}
