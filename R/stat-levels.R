# Whether a model has each item's level right: its mean, the shares of its
# categories, and its mean on each occasion. Only draws need this, since a fit
# gives each item parameters of its own.

# More occasions than this are joined, in their order.
most_occasions_compared <- 6L

# Each row's occasion from 1 as `code`, and for each code the `values` of the
# variable `name`. Without a variable, repeats count in the order of their rows.
row_occasions <- function(source) {
  rows <- source$rows
  name <- source$variables$occasion
  value <- if (is.null(name)) {
    count_occurrences(combine_codes(list(rows$person, rows$item)))
  } else {
    source$data[[name]]
  }
  distinct <- sort(unique(value))
  group <- quantile_groups(seq_along(distinct), most_occasions_compared)
  list(
    name = name, code = group[match(value, distinct)],
    values = unname(split(plain_labels(distinct), group))
  )
}

level_statistics <- function(source) {
  if (!source$kind %in% simulated_kinds) list(levels = level_spec(source))
}

# The spec also has the observed `counts`, as scores x occasions x items.
level_spec <- function(source) {
  function(layout) {
    occasions <- row_occasions(source)
    shape <- c(
      max(layout$n_categories), length(occasions$values), layout$n_items
    )
    occasion <- occasions$code[layout$input_row + 1L] - 1L
    offset <- shape[1L] * (occasion + shape[2L] * layout$item)
    list(
      kind = "categories", outputs = c("expected", "count_rep"),
      n_units = prod(shape), units = "categories", offset = offset,
      counts = array(tabulate(offset + layout$score + 1L, prod(shape)), shape)
    )
  }
}

# One item's cells x contrasts: its sum, the counts of its middle categories,
# and its sums on the later occasions. They are named by their aspect.
level_contrasts <- function(n_scores, n_occasions) {
  score <- rep(seq_len(n_scores) - 1L, n_occasions)
  occasion <- rep(seq_len(n_occasions), each = n_scores)
  shares <- outer(score, seq_len(n_scores - 2L), `==`)
  drift <- score * outer(occasion, seq_len(n_occasions)[-1L], `==`)
  `colnames<-`(
    cbind(score, shares, drift),
    rep(c("mean", "shares", "drift"), c(1L, ncol(shares), ncol(drift)))
  )
}

# Residuals as draws x contrasts, `observed` and `replicated`, with each
# contrast's `item` and `aspect`. Within an item, each is apart from those
# before it, and has a variance of 1 in the replicates.
level_residuals <- function(run) {
  outputs <- run$outputs$levels
  counts <- run$specs$levels$counts
  contrasts <- level_contrasts(nrow(counts), ncol(counts))
  each <- lapply(seq_len(dim(counts)[3L]), function(item) {
    cells <- which(slice.index(counts, 3L) == item)
    expected <- outputs$expected[, cells, drop = FALSE]
    replicated <- (outputs$count_rep[, cells] - expected) %*% contrasts
    found <- qr(round(replicated, 6L) / sqrt(nrow(expected)), tol = 1e-6)
    kept <- seq_len(found$rank)
    weights <- contrasts[, found$pivot[kept], drop = FALSE]
    aspect <- colnames(weights)
    if (found$rank > 0L) {
      root <- qr.R(found)[kept, kept, drop = FALSE]
      weights <- weights %*% backsolve(
        root * sign(diag(root)), diag(found$rank)
      )
    }
    list(
      observed = t(counts[cells] - t(expected)) %*% weights,
      replicated = (outputs$count_rep[, cells] - expected) %*% weights,
      item = rep(item, found$rank), aspect = aspect
    )
  })
  bound <- function(name, bind) unname(do.call(bind, lapply(each, `[[`, name)))
  list(
    observed = bound("observed", cbind),
    replicated = bound("replicated", cbind),
    item = bound("item", c), aspect = bound("aspect", c)
  )
}

# A normal score for each aspect of each item, for the data (row 1) and then for
# each replicate. The columns are named by item.
level_scores <- function(residuals, info) {
  values <- rbind(
    colMeans(residuals$observed),
    reference_for(
      residuals$observed, residuals$replicated, info["held_out"], TRUE
    )
  )
  units <- split(
    seq_along(residuals$item), residuals[c("item", "aspect")], TRUE
  )
  scores <- vapply(units, function(own) {
    normal_score(whiten(values[, own, drop = FALSE]))
  }, numeric(nrow(values)))
  items <- vapply(units, function(own) residuals$item[own[1L]], 1L)
  matrix(scores, nrow(values), dimnames = list(NULL, items))
}

# The counts that are `observed` and `expected`, as scores x occasions x items.
level_counts <- function(run) {
  observed <- run$specs$levels$counts
  list(
    observed = observed,
    expected = array(colMeans(run$outputs$levels$expected), dim(observed))
  )
}

# By item, the variance of a residual, which is how far a logit moves it: in the
# sum of all, and in what its occasions differ by.
residual_variances <- function(run) {
  counts <- run$specs$levels$counts
  outputs <- run$outputs$levels
  n <- pmax(colSums(counts), 1)
  sums <- rowsum(
    t(outputs$count_rep - outputs$expected) * c(slice.index(counts, 1L) - 1L),
    rep(seq_along(n), each = nrow(counts))
  )
  all <- rowMeans(rowsum(sums, c(col(n)))^2) / colSums(n)
  between <- colSums(rowMeans(sums^2) / n) - all
  pmax(cbind(all, between / max(nrow(n) - 1L, 1L)), 1e-4)
}

# The mean score in each of the `margins` of such counts.
mean_of_counts <- function(counts, margins) {
  sums <- function(x) apply(x, margins, sum)
  means <- sums(counts * (slice.index(counts, 1L) - 1L)) / sums(counts)
  replace(means, is.nan(means), NA)
}

# The columns `mean`, `mean_rep` and `p_level` of item_fit().
level_columns <- function(source, run) {
  if (is.null(run$outputs$levels)) {
    return(NULL)
  }
  means <- lapply(level_counts(run), mean_of_counts, 3L)
  p <- rep(NA_real_, length(source$rows$items))
  residuals <- if (length(source$ids) > 1L) level_residuals(run)
  if (length(residuals$item) > 0L) {
    scores <- level_scores(residuals, run_info(source, run))
    by_item <- tapply(largest_score_p(scores), colnames(scores), min)
    p[as.integer(names(by_item))] <- by_item
  }
  list(mean = means$observed, mean_rep = means$expected, p_level = p)
}
