# Raters who use the scale backwards. The tests of the other effects would take
# them for raters with halo, or for erratic ones, so they are sought first, and
# their scores mirrored.

# A row for each such rater: their number as `rater`, the correlation of their
# scores with the others' as `size`, and the adjusted `p`.
#
# One reversed rater drags down the colleagues, so the clearest is turned round
# before the next is looked for.
find_reversed_raters <- function(ratings, facet, alpha) {
  visits <- visit_scores(ratings, facet)
  n_raters <- length(ratings$levels[[facet]])
  sign <- rep(1, n_raters)
  for (step in seq_len(n_raters)) {
    links <- rater_links(visits, sign)
    worst <- which.min(links$z)
    if (!isTRUE(links$z[worst] < -2)) break
    sign[worst] <- -sign[worst]
  }
  if (sum(sign[!is.na(links$z)]) < 0) sign <- -sign
  links <- rater_links(visits, sign)
  # Sound raters have the usual correlation, and `p` allows for their number. An
  # erratic one has none, so the correlation must also be clearly below 0.
  usual <- stats::median(atanh(links$r[sign > 0]), na.rm = TRUE)
  p <- pmin(n_raters * stats::pnorm(-links$z - usual * sqrt(links$df)), 1)
  found <- which(sign < 0 & links$z > stats::qnorm(0.99) & p <= alpha / 10)
  tibble::tibble(rater = found, size = -links$r[found], p = p[found])
}

# For each `person` and `rater`, the mean `score`, less what the other facets
# make of it, and in SDs of that rater.
visit_scores <- function(ratings, facet) {
  score <- ratings$score
  for (level in ratings$level) score <- score - group_means(score, level)
  visit <- combine_codes(list(ratings$person, ratings$level[[facet]]))
  first <- !duplicated(visit)
  rater <- ratings$level[[facet]][first]
  score <- group_means(score, visit)[first]
  score <- score - group_means(score, rater)
  list(
    person = ratings$person[first], rater = rater,
    score = score / pmax(sqrt(group_means(score^2, rater)), 1e-8)
  )
}

# Each rater's correlation `r` with the others who rated the same persons, once
# all are multiplied by their `sign`, with its `df` and Fisher's `z`.
rater_links <- function(visits, sign) {
  own <- visits$score * sign[visits$rater]
  n_others <- tabulate(visits$person)[visits$person] - 1
  others <- (group_means(own, visits$person) * (n_others + 1) - own) / n_others
  shared <- n_others > 0
  rater <- visits$rater[shared]
  centred <- function(x) x[shared] - group_means(x[shared], rater)
  sums <- function(x) sum_by(x, rater, length(sign))
  x <- centred(own)
  y <- centred(others)
  r <- (1 - 1e-6) * sums(x * y) / sqrt(sums(x^2) * sums(y^2))
  n <- tabulate(rater, length(sign))
  r[n < fewest_rated_persons | !is.finite(r)] <- NA
  df <- pmax(n - 3, 0)
  list(r = r, df = df, z = atanh(r) * sqrt(df))
}

# The same model, fitted to the ratings with those of these `raters` mirrored.
with_raters_mirrored <- function(fit, facet, raters) {
  if (length(raters) == 0L) {
    return(fit)
  }
  ratings <- fit$ratings
  own <- ratings$level[[facet]] %in% raters
  ends <- sum(ratings$range)
  # Criteria with steps of their own may have scales of their own.
  if (!all(fit$config$step_facet %in% facet)) {
    scale <- rating_scales(ratings, fit$config)
    ends <- tapply(ratings$score, scale, function(x) sum(range(x)))
    ends <- ends[as.character(scale[own])]
  }
  ratings$score[own] <- as.integer(ends - ratings$score[own])
  estimate_mfrm(ratings, fit$config)
}
