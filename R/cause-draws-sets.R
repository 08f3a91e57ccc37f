# The sets and pairs of items whose residuals go together in posterior draws.
#
# A person effect that the model lacks adds the same covariance to all pairs of
# its set. So the pairs' excess Q3 is regressed on sets, beside an effect of
# each item on all its pairs, and sets are added, changed and pruned while that
# pays their price.

# A term that adds less to its pairs' Q3 is within the error of this picture.
least_set_q3 <- 0.02
least_pair_q3 <- 0.06

# For each set: its `members`, its `p`, and what it is `known_as`, if anything.
sets_in_draws <- function(view) {
  pairs <- excess_regression(view)
  if (is.null(pairs)) {
    return(list())
  }
  described <- described_sets(view$source, pairs$labels)
  judge <- function(sets) fit_sets(sets, pairs, described, view$price_factor)
  best <- judge(list())
  repeat {
    trials <- lapply(neighbouring_sets(best, pairs, described), judge)
    costs <- vapply(trials, `[[`, 1, "cost")
    if (!any(costs < best$cost - 0.05)) break
    best <- trials[[which.min(round(costs, 6L))]]
  }
  lapply(seq_along(best$sets), function(k) {
    set <- best$sets[[k]]
    gain <- judge(best$sets[-k])$squares - best$squares
    known <- Position(function(x) identical(x, set), described)
    list(
      members = intersect(view$source$rows$items, pairs$labels[set]),
      p = min(1, set_choices(set, pairs, described) * share_p(gain)),
      known_as = if (!is.na(known)) attr(described, "about")[[known]]
    )
  })
}

# Items x items, for the `labels` in an order that the user's cannot change: the
# `excess` in units of the residuals' `spread`, and its `weights`. `without()`
# takes the items' own effects out of such a matrix, and the `dispersion` is the
# mean square that chance leaves.
excess_regression <- function(view) {
  items <- view$source$rows$items
  square <- function(x) pair_matrix(x, view$run$specs$q3, length(items))
  precision <- square(1 / view$moments$sd)
  used <- order(items, method = "radix")
  used <- used[rowSums(precision)[used] > 0]
  if (length(used) < 3L) {
    return(NULL)
  }
  spread <- sqrt(tcrossprod(residual_variances(view$run)[used, 1L]))
  weights <- (spread * precision[used, used])^2
  # Three or four items leave too few pairs for effects of their own.
  n_effects <- if (length(used) > 4L) length(used) else 0L
  inverse <- (n_effects > 0L) *
    solve(weights + diag(rowSums(weights) + 1e-6 * mean(weights)))
  without <- function(x) {
    own <- drop(inverse %*% rowSums(weights * x))
    x - outer(own, own, "+")
  }
  excess <- function(row, explained = 0) {
    z <- square(c(pair_z(view$q3[row, , drop = FALSE], view$moments)))
    ifelse(weights > 0, (z - explained)[used, used] / sqrt(weights), 0)
  }
  # Residuals sum to 0, so chance has less room than the pairs are many.
  chance <- vapply(1L + evenly_spaced(nrow(view$q3) - 1L, 100L), function(row) {
    sum(weights * without(excess(row))^2) / 2
  }, 1)
  list(
    labels = items[used], weights = weights, spread = spread, without = without,
    excess = excess(1L, explained_by_curves(view)),
    dispersion = mean(chance) / max(sum(weights > 0) / 2 - n_effects, 1)
  )
}

# Two items with wrong slopes or curves go together along the trait. That part
# of their z-score is no dependence.
explained_by_curves <- function(view) {
  sums <- view$sums$shape
  if (is.null(sums)) {
    return(0)
  }
  n <- length(shape_degrees)
  z <- vapply(seq_len(ncol(sums) / n), function(item) {
    own <- sums[, (item - 1L) * n + 1:3]
    replicates <- own[-1L, , drop = FALSE]
    root <- chol(stats::cov(replicates) + diag(1e-8, 3L))
    backsolve(root, own[1L, ] - colMeans(replicates), transpose = TRUE)[-1L]
  }, numeric(2L))
  # The total stands in for the trait, and misses about a quarter of it.
  crossprod(z) / sqrt(view$n_persons) / 0.75
}

# Among how many sets this one was chosen. Beyond pairs, sizes share the chance
# in halves.
set_choices <- function(set, pairs, described) {
  if (list(set) %in% described) {
    return(length(described))
  }
  choose(length(pairs$labels), length(set)) * 2^(length(set) - 2L)
}

# The `sets`, the `residuals` that they leave, the weighted `squares` of those,
# and the `cost`, which is infinite if a set adds next to nothing.
fit_sets <- function(sets, pairs, described, price_factor) {
  n <- length(pairs$labels)
  root <- sqrt(c(pairs$weights) / 2 / max(pairs$dispersion, 1))
  blocks <- lapply(sets, function(set) tcrossprod(seq_len(n) %in% set))
  design <- vapply(blocks, function(x) root * c(pairs$without(x)), root)
  found <- stats::lm.fit(design, root * c(pairs$without(pairs$excess)))
  typical <- vapply(blocks, function(x) mean(pairs$spread[x > 0]), 1)
  least <- ifelse(lengths(sets) == 2L, least_pair_q3, least_set_q3)
  choices <- vapply(sets, set_choices, 1, pairs, described)
  squares <- sum(found$residuals^2)
  sound <- isTRUE(all(found$coefficients * typical >= least))
  list(
    sets = sets, squares = squares, z = matrix(sqrt(2) * found$residuals, n),
    cost = if (sound) {
      squares + price_factor * sum(chance_price(choices, 1L, chance_share / 2))
    } else {
      Inf
    }
  )
}

# Lists of sets that differ from the `fitted` ones by one step.
neighbouring_sets <- function(fitted, pairs, described) {
  sets <- fitted$sets
  z <- fitted$z
  cells <- which(upper.tri(z) & z > 2, arr.ind = TRUE)
  anew <- c(
    described, lapply(best_sets(z, pairs$weights > 0), `[[`, "members"),
    lapply(utils::head(order(-z[cells]), 3L), function(k) cells[k, ])
  )
  changed <- lapply(seq_along(sets), function(k) {
    set <- sets[[k]]
    links <- colSums(z[set, ])
    outside <- utils::head(setdiff(order(-links), set), 2L)
    touching <- which(vapply(sets, function(x) any(x %in% set), NA))
    near <- Filter(function(x) 2L * sum(x %in% set) >= length(set), described)
    instead <- c(
      list(NULL, set[-which.min(links[set])]), lapply(outside, c, set), near
    )
    c(
      lapply(instead, function(x) c(sets[-k], list(x))),
      lapply(near, function(x) c(sets[-touching], list(x))),
      lapply(setdiff(seq_along(sets), seq_len(k)), function(other) {
        c(sets[-c(k, other)], list(union(set, sets[[other]])))
      })
    )
  })
  all <- c(lapply(anew, function(x) c(sets, list(x))), unlist(changed, FALSE))
  all <- unique(lapply(all, function(sets) {
    sets <- lapply(sets, smaller_side, pairs)
    unique(sets[lengths(sets) >= 2L])
  }))
  Filter(function(sets) !overlap_freely(sets, described), all)
}

# Properties of items cross each other, so sets that are `described` may. Any
# other set that cuts across them mostly patches their unequal loadings, and
# means nothing.
overlap_freely <- function(sets, described) {
  large <- large_sets(sets)
  shared <- unlist(large)[duplicated(unlist(large))]
  any(unlist(large[!large %in% described]) %in% shared)
}

# What a set shares, the other items share too. Of two halves, the one with more
# excess is taken.
smaller_side <- function(set, pairs) {
  set <- sort(unname(as.integer(set)))
  others <- setdiff(seq_along(pairs$labels), set)
  excess <- function(x) mean_between(pairs$excess, x)
  swap <- length(set) > 2L && (length(others) < length(set) ||
    length(others) == length(set) && excess(others) > excess(set))
  if (swap) others else set
}

# ------------------------------------------------------------------------------
# Sets that the user's data describe.

# Lists of positions among the `labels`: the items of each level of a column,
# and those with a word in their names. The attribute `about` has each one's
# `column`, if any, and its `level`.
described_sets <- function(source, labels) {
  rows <- source$rows
  first <- match(match(labels, rows$items), rows$item)
  columns <- Filter(function(x) {
    source$by_row && is.null(dim(x)) && describes_items(x, rows$item)
  }, as.list(source$data))
  by_column <- lapply(columns, function(x) {
    split(seq_along(labels), as_text(plain_labels(x[first])))
  })
  groups <- c(by_column, list(label_words(labels)))
  sets <- unlist(unname(groups), FALSE)
  about <- Map(function(column, level) {
    list(column = if (nzchar(column)) column, level = level)
  }, rep(rlang::names2(groups), lengths(groups)), names(sets))
  kept <- lengths(sets) >= 2L & lengths(sets) <= length(labels) / 2 &
    !duplicated(sets)
  structure(unname(sets[kept]), about = unname(about[kept]))
}

# By word, the labels that have it. S1WantCurse has S1, Want and Curse, and A3
# has A. A number alone says nothing of content.
label_words <- function(labels) {
  find <- function(pattern) {
    regmatches(labels, gregexpr(pattern, labels, perl = TRUE))
  }
  words <- Map(
    union, find("\\p{Lu}?\\p{Ll}+|\\p{Lu}+(?!\\p{Ll})"),
    find("(\\p{Lu}?\\p{Ll}+|\\p{Lu}+)[0-9]+")
  )
  all <- as.character(unlist(words))
  spelling <- all[match(tolower(all), tolower(all))]
  lapply(split(rep(seq_along(labels), lengths(words)), spelling), unique)
}

# As in "the items whose topic is algebra".
known_as_words <- function(known_as) {
  if (is.null(known_as)) {
    NULL
  } else if (is.null(known_as$column)) {
    sprintf("the items with \"%s\" in their names", known_as$level)
  } else {
    sprintf("the items whose %s is %s", known_as$column, known_as$level)
  }
}
