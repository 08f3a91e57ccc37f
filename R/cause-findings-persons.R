# The one finding that stands for all persons.

# Each person's p-value; for draws, the Monte Carlo one that `ppp` implies.
person_p <- function(persons) {
  n_draws <- result_info(persons)$n_draws
  persons[["p"]] %||% (((1 - persons$ppp) * n_draws + 1) / (n_draws + 1))
}

# How many persons were `found` by themselves or are `flagged`, among `n`, and
# one `p` for all that. Far more flags than chance would give count too, but get
# only a fifth of the level.
person_evidence <- function(persons) {
  p <- person_p(persons)
  p_adj <- stats::p.adjust(p, "BH")
  n <- sum(!is.na(p))
  flagged <- sum(persons$flagged)
  p_excess <- stats::pbinom(flagged - 1, n, flag_level, lower.tail = FALSE)
  if (flagged < 1.5 * flag_level * n) p_excess <- 1
  list(
    n = n, flagged = flagged, found = sum(is_flagged(p_adj)),
    p = min(p_adj, 5 * p_excess, 1, na.rm = TRUE)
  )
}

person_findings <- function(persons) {
  evidence <- person_evidence(persons)
  if (!is_flagged(evidence$p)) {
    return(NULL)
  }
  count <- if (evidence$found > 0L) evidence$found else evidence$flagged
  worst <- utils::head(order(person_p(persons), persons$lz), min(count, 5L))
  labels <- toString(as_text(persons$person[worst]))
  lz <- best_lz(persons)
  new_findings(
    "person fit", labels, count, evidence$p, -persons$lz[worst[1L]],
    sprintf(
      "%s of %s persons %s; worst: %s (%s down to %.1f).",
      big_number(count), big_number(evidence$n),
      if (evidence$found > 0L) {
        "gave aberrant responses"
      } else {
        sprintf(
          "are flagged, where chance would flag %.0f", flag_level * evidence$n
        )
      },
      labels, lz$name, min(lz$values[worst])
    ),
    members = list(character())
  )
}
