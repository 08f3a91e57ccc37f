# Whether the draws belong to the responses that they stand beside.
#
# Under any posterior, a response rises one for one with its expectation: among
# the persons of an item, and among the items of a person. Predictions for other
# rows have no such slope.

# `expect(used)` gives those rows' expected scores, which come from the `form`
# "epred" or "parameters".
doubt_order <- function(rows, form, expect) {
  used <- telling_rows(rows)
  score <- rows$score[used]
  expected <- expect(used)
  item <- rows$item[used]
  swapped <- rows$items[swapped_items(score, expected, item)]
  problem <- if (length(swapped) > 0L) {
    " to {.val {some_of(swapped)}}: its means are those of other items."
  } else if (!follows_within(score, expected, item)) {
    ": persons with higher predictions for an item do not score higher on it, as
     they would under its posterior."
  } else if (!follows_within(score, expected, rows$person[used])) {
    ": a person does not score higher on the items with higher predictions."
  }
  if (!is.null(problem)) {
    subject <- if (form == "epred") "{.arg epred}" else "The model"
    doubt(
      paste0(subject, " does not follow the responses", problem),
      order_cures[[form]]
    )
  }
}

order_cures <- c(
  epred = "Put its columns in the order of {.arg response}, {.arg person} and
           {.arg item}, and its categories from low to high. Labels sort as
           text, so that 10 comes before 2.",
  parameters = "See that the columns of the draws are in the order of the
                persons and items, and that {.arg difficulty} is no easiness or
                intercept."
)

# All rows of enough persons.
telling_rows <- function(rows, most = 30000L) {
  used <- which(!is.na(rows$score))
  n_persons <- length(rows$persons)
  n_wanted <- max(n_persons * min(most / max(length(used), 1L), 1), 50L)
  chosen <- tabulate(evenly_spaced(n_persons, n_wanted), n_persons) > 0L
  used[chosen[rows$person[used]]]
}

mean_expectations <- function(epred, used) {
  draws <- evenly_spaced(nrow(epred), 8L)
  if (is.matrix(epred)) {
    return(colMeans(epred[draws, used, drop = FALSE]))
  }
  p <- colMeans(epred[draws, used, , drop = FALSE])
  drop(p %*% (seq_len(ncol(p)) - 1L))
}

# FALSE if the slope within the groups is below a half, and surely below 1.
follows_within <- function(score, expected, group) {
  x <- expected - group_means(expected, group)
  y <- score - group_means(score, group)
  df <- length(x) - length(unique(group)) - 1L
  if (df < 30L || sum(x^2) < 1e-8) {
    return(TRUE)
  }
  slope <- sum(x * y) / sum(x^2)
  se <- sqrt(sum((y - slope * x)^2) / df / sum(x^2))
  slope > min(0.5, 1 - 5 * se)
}

# The items whose means are far off, if all would be right in another order. A
# model without a parameter for each item is off in any order.
swapped_items <- function(score, expected, item) {
  n <- tabulate(item)
  kept <- which(n >= 30L)
  means <- function(x) (sum_by(x, item, length(n)) / n)[kept]
  observed <- means(score)
  predicted <- means(expected)
  se <- sqrt(pmax(means(score^2) - observed^2, 0.01) / n[kept])
  z <- (observed - predicted) / se
  sorted <- sum(((sort(observed) - sort(predicted)) / se[order(observed)])^2)
  if (sorted < min(stats::qchisq(0.999, length(z)), sum(z^2) / 10)) {
    kept[abs(z) > 4]
  }
}
