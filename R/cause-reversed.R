# Items that are scored the wrong way round.

# A reversed item must show its sign at this share of `alpha`, over all items.
reversal_share <- 0.1

# The adjusted p-values of the items that run against most of the others, named
# by item. If as many run one way as the other, the `suspects` settle it.
find_reversed <- function(scores, routed = FALSE, suspects = character(),
                          alpha = flag_level) {
  z <- if (routed) slope_signs(scores) else correlation_signs(scores, suspects)
  p <- pmin(stats::pnorm(z) * length(z), 1)
  rlang::set_names(p, colnames(scores))[is_flagged(p, reversal_share * alpha)]
}

# Each item's z-score of its correlation with the rest, once those all point the
# same way. With half of the items reversed the plain rest would be noise.
correlation_signs <- function(scores, suspects) {
  covariances <- item_covariances(scores)
  r <- covariances$correlation
  r[is.na(r) | diag(nrow(r)) == 1] <- 0
  signs <- majority_up(agreeing_signs(r), colnames(scores), suspects)
  weights <- signs * t(r != 0)
  with_rest <- colSums(weights * r)
  # The rest's variance is at least that of its items, whoever answered them.
  noise <- colSums(weights * ((r + diag(nrow(r))) %*% weights))
  n <- colSums(abs(weights) * covariances$n) / colSums(abs(weights))
  z <- with_rest / sqrt(pmax(noise, colSums(abs(weights))) / n)
  replace(z, is.na(z), 0)
}

# The signs that make the sum of all correlations largest, as far as single
# changes can from the first component's.
agreeing_signs <- function(r) {
  signs <- ifelse(eigen(r, symmetric = TRUE)$vectors[, 1L] < 0, -1, 1)
  repeat {
    agreement <- signs * drop(r %*% signs)
    if (min(agreement) >= -1e-12) {
      return(signs)
    }
    signs[which.min(agreement)] <- -signs[which.min(agreement)]
  }
}

# In a tie the first label keeps its direction, wherever its column stands.
majority_up <- function(signs, labels, suspects) {
  first <- signs[order(labels %in% suspects, labels, method = "radix")[1L]]
  signs * if (sum(signs) == 0) first else sign(sum(signs))
}

# Routing distorts correlations, but not a marginal fit.
slope_signs <- function(scores) {
  slopes <- estimate_slopes(new_irt_data(scores))
  z <- (slopes$slope / slopes$se)[match(colnames(scores), slopes$item)]
  replace(z, is.na(z), 0)
}

# The score that mirrors each of the `items`: the top of the scale that all
# other items reach, or else the item's own.
mirror_points <- function(responses, items) {
  vapply(items, function(item) {
    own <- responses$max_score[[item]]
    others <- responses$max_score[!names(responses$max_score) %in% items]
    words <- length(responses$words[[item]])
    shared <- own > 1L && length(others) > 0L && all(others == max(others))
    as.integer(max(own, words - 1L, if (shared) others))
  }, 1L)
}

# The responses with these `items` mirrored, and the record of it.
mirror_items <- function(responses, items) {
  tops <- mirror_points(responses, items)
  scores <- responses$scores
  scores[, items] <- rep(tops, each = nrow(scores)) - scores[, items]
  again <- names(responses$reversed) %in% items
  first_time <- setdiff(items, names(responses$reversed))
  responses$reversed <- c(
    responses$reversed[!again],
    tops[first_time] + 2L * isTRUE(responses$shifted)
  )
  responses$scores <- scores
  responses$max_score <- highest_scores(scores)
  responses
}
