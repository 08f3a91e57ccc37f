# Whether the items that a person got depended on their earlier answers, as in a
# multistage or adaptive test, or under a rule to skip or stop. Whatever
# conditions on the total score is then biased.
#
# Booklets aimed at abler or weaker persons also link the items to the answers,
# but only through ability, and so never more closely than measurement error
# allows. Each sign below looks for a link that is closer than that.

# More than these would add time, and little certainty.
most_routing_persons <- 5000L
most_routing_items <- 400L

# The evidence of routing as a clause for a message, or NULL if there is none.
find_routing <- function(scores) {
  if (!anyNA(scores)) {
    return(NULL)
  }
  scores <- scores[routing_sample(nrow(scores)), , drop = FALSE]
  scores <- scores[, most_answered(colSums(!is.na(scores))), drop = FALSE]
  scores <- scores[rowSums(!is.na(scores)) > 0L, , drop = FALSE]
  if (anyNA(scores)) steered_totals(scores) %||% sharp_cut(scores)
}

routing_sample <- function(n_persons) {
  size <- min(n_persons, most_routing_persons)
  round(seq(1, n_persons, length.out = size))
}

most_answered <- function(counts) {
  sort(utils::head(order(-counts), min(sum(counts > 0L), most_routing_items)))
}

# The same for long_rows(). A person's repeated rows count once.
find_routing_in_rows <- function(rows) {
  n_persons <- length(rows$persons)
  complete <- as.double(n_persons) * length(rows$items)
  if (length(rows$score) >= complete && !anyNA(rows$score)) {
    return(NULL)
  }
  chosen <- routing_sample(n_persons)
  place <- replace(integer(n_persons), chosen, seq_along(chosen))[rows$person]
  kept <- which(place > 0L)
  items <- most_answered(tabulate(rows$item[kept]))
  kept <- kept[rows$item[kept] %in% items]
  scores <- matrix(
    NA_integer_, length(chosen), length(items),
    dimnames = list(NULL, rows$items[items])
  )
  scores[cbind(place[kept], match(rows$item[kept], items))] <- rows$score[kept]
  find_routing(scores)
}

# An adaptive test steers everyone towards the same share of right answers.
# Among persons with the same items, totals then vary less than the errors of
# the single responses alone would make them.
steered_totals <- function(scores) {
  answered <- !is.na(scores)
  if (nrow(scores) < ncol(scores) + 50L || mean(answered) > 0.75) {
    return(NULL)
  }
  centred <- replace(scale(scores, scale = FALSE), !answered, 0)
  total <- rowSums(centred)
  within <- spread_given_items(total, answered)
  ratio <- within$variance / mean(rowSums(centred^2))
  p <- stats::pchisq(within$df * ratio / 0.7, within$df)
  # Reversed items narrow the totals too, but say nothing of who got them.
  if (isTRUE(p < routing_level && within$variance < 0.9 * stats::var(total))) {
    "the items that each person got follow their answers closely"
  }
}

# The residual `variance` of a regression on the items answered, and its `df`.
spread_given_items <- function(total, answered) {
  pattern <- number_patterns(answered)
  n <- tabulate(pattern)
  means <- drop(rowsum(total, pattern)) / n
  design <- answered[!duplicated(pattern), , drop = FALSE]
  fit <- stats::lm.wfit(design + 0, means, n)
  df <- length(total) - fit$rank
  list(variance = sum((total - fit$fitted.values[pattern])^2) / df, df = df)
}

# ------------------------------------------------------------------------------
# The sign of routing by score: one point more on some items decides who gets
# others.

sharp_cut <- function(scores) {
  answered <- !is.na(scores)
  modules <- find_modules(answered)
  took <- vapply(modules, function(items) {
    rowMeans(answered[, items, drop = FALSE]) >= 0.5
  }, logical(nrow(scores)))
  optional <- pmin(colSums(took), colSums(!took)) >= 5L
  took <- took[, optional, drop = FALSE] + 0
  routers <- union(modules, as.list(seq_len(ncol(scores))))
  z <- lapply(routers, function(items) {
    cut_evidence(rowSums(scores[, items, drop = FALSE]), took)
  })
  best <- which.max(vapply(z, max, 1, 0))
  # Nearly all tables lie far within the limit, so their number hardly matters.
  if (max(z[[best]], 0) > stats::qnorm(1 - routing_level)) {
    target <- modules[optional][[col(z[[best]])[which.max(z[[best]])]]]
    sprintf(
      "the score on %s decides who got %s",
      list_labels(colnames(scores)[routers[[best]]], 3L),
      list_labels(colnames(scores)[target], 3L)
    )
  }
}

# Numbers the distinct rows of a logical matrix from 1.
number_patterns <- function(answered) {
  start <- ncol(answered) * 0:nrow(answered)
  cpp_number_sequences(start, t(answered) + 0L) + 1L
}

# Sets of items that were given together. Omissions blur them, so they are
# sought at several levels of agreement.
find_modules <- function(answered) {
  pattern <- number_patterns(answered)
  distinct <- answered[!duplicated(pattern), , drop = FALSE]
  together <- crossprod(distinct * sqrt(tabulate(pattern)))
  agreement <- together / outer(diag(together), diag(together), pmax)
  tree <- stats::hclust(stats::as.dist(1 - unname(agreement)), "average")
  tree$height <- cummax(tree$height)
  unique(unlist(lapply(c(0.02, 0.15, 0.3), function(height) {
    unname(split(seq_len(ncol(answered)), stats::cutree(tree, h = height)))
  }), recursive = FALSE))
}

# For each step from one subscore to the next (rows) and each column of `took`:
# a z for its log odds ratio being larger than ability can make it. That limit
# is the gap in logits between two groups at one subscore, which narrows as the
# subscore gets more reliable.
cut_evidence <- function(subscore, took) {
  known <- which(!is.na(subscore))
  values <- sort(unique(subscore[known]))
  step <- which(diff(values) == 1)
  if (length(step) == 0L || ncol(took) == 0L) {
    return(matrix(0, 0L, 0L))
  }
  yes <- rowsum(took[known, , drop = FALSE], subscore[known])
  no <- tabulate(match(subscore[known], values)) - yes
  at <- function(counts, above) counts[step + above, , drop = FALSE]
  limit <- exp(max(2, 4 / diff(range(values))^0.25))
  pmax(
    beyond_odds_ratio(at(yes, 1L), at(no, 1L), at(yes, 0L), at(no, 0L), limit),
    beyond_odds_ratio(at(no, 1L), at(yes, 1L), at(no, 0L), at(yes, 0L), limit)
  )
}

# The root of the likelihood ratio test that the tables [a b; c d] have an odds
# ratio above `limit`, or 0 where they have not.
beyond_odds_ratio <- function(a, b, c, d, limit) {
  # Moving this many from the diagonal keeps the margins, and gives that ratio.
  linear <- a + d + limit * (b + c)
  excess <- pmax(a * d - limit * b * c, 0)
  moved <- 2 * excess / (linear + sqrt(linear^2 + 4 * (limit - 1) * excess))
  term <- function(n, change) ifelse(n > 0, n * log(n / (n + change)), 0)
  gain <- term(a, -moved) + term(d, -moved) + term(b, moved) + term(c, moved)
  sqrt(2 * pmax(gain, 0))
}

# The chance that unrouted data show a sign, even at the limit of what ability
# alone can bring about.
routing_level <- 1e-3
