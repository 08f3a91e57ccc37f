# Responses in long form, which is what every source has.

# One entry per row of the input. `person` and `item` are positions in the
# labels `persons` and `items`. `score` counts from 0, and a row where it is NA
# takes no part; `bottom` and `top` are the row's lowest and highest possible
# score.
long_rows <- function(score, person, item, persons, items, top, bottom = 0L) {
  list(
    score = as.integer(score), person = person, item = item,
    top = rep_len(as.integer(top), length(score)),
    bottom = rep_len(as.integer(bottom), length(score)),
    persons = persons, items = items
  )
}

# Persons in order of first appearance; items in the order of their levels.
labelled_rows <- function(score, person, item, top, bottom = 0L) {
  person <- plain_labels(person)
  persons <- unique(person)
  items <- sort(unique(if (is.factor(item)) item else plain_labels(item)))
  long_rows(
    score, match(person, persons), match(item, items),
    persons, as_text(items), top, bottom
  )
}

# `range` has each item's `lowest` and `highest` possible score.
wide_to_rows <- function(responses, range) {
  scores <- responses$scores
  by_person <- t(scores)
  cell <- which(!is.na(by_person)) - 1L
  item <- as.integer(cell %% ncol(scores) + 1L)
  long_rows(
    by_person[cell + 1L], as.integer(cell %/% ncol(scores) + 1L), item,
    responses$persons, colnames(scores),
    top = range$highest[item], bottom = range$lowest[item]
  )
}

# Persons x items, or NULL if a person has several rows for one item.
rows_to_wide <- function(rows) {
  used <- !is.na(rows$score)
  cells <- (rows$person + length(rows$persons) * (rows$item - 1))[used]
  if (anyDuplicated(cells)) {
    return(NULL)
  }
  scores <- matrix(
    NA_integer_, length(rows$persons), length(rows$items),
    dimnames = list(NULL, rows$items)
  )
  replace(scores, cells, rows$score[used])
}

# ------------------------------------------------------------------------------
# The layout of long rows for the C++ core.

# The fields of irt::Layout (src/core/layout.h).
#
# Given the total, Rasch-family persons share one table if their rows are of the
# same `kind` and their `offset`s differ by a constant; `rasch_terms` has both.
new_layout <- function(rows, conditional = FALSE, rasch_terms = NULL) {
  sorted <- order(rows$person, rows$item, method = "radix")
  sorted <- sorted[!is.na(rows$score[sorted])]
  if (length(sorted) == 0L) abort_irt("No response is left to check.")
  persons <- describe_persons(rows, sorted, conditional, rasch_terms)
  # Patterns of one length follow each other, so the CPU foresees loops' ends.
  keys <- unname(persons[c("n_rows", "pattern", "table", "total")])
  persons <- lapply(persons, `[`, do.call(order, keys))
  input_row <- sorted[sequence(persons$n_rows, from = persons$first)]
  list(
    conditional = conditional,
    n_items = length(rows$items),
    start = c(0L, cumsum(persons$n_rows)),
    person = persons$person - 1L,
    pattern = persons$pattern,
    total = persons$total,
    reuses_table = as.integer(
      repeats(persons$pattern) & repeats(persons$table) & repeats(persons$total)
    ),
    informative = as.integer(persons$informative),
    input_row = input_row - 1L,
    item = rows$item[input_row] - 1L,
    score = rows$score[input_row],
    n_categories = rows$top[input_row] + 1L
  )
}

repeats <- function(x) {
  c(FALSE, diff(x) == 0L)
}

# `sorted` lists the rows by person and item.
describe_persons <- function(rows, sorted, conditional, rasch_terms) {
  n_rows <- tabulate(rows$person[sorted])
  person <- which(n_rows > 0L)
  n_rows <- n_rows[person]
  start <- c(0L, cumsum(n_rows))
  sums <- function(x) sum_runs(x[sorted], n_rows)
  total <- sums(rows$score)
  list(
    person = person, n_rows = n_rows, total = total,
    first = start[-length(start)] + 1L,
    pattern = cpp_number_sequences(start, rows$item[sorted]),
    table = if (conditional && !is.null(rasch_terms)) {
      number_tables(rasch_terms, sorted, start)
    } else {
      seq_along(person)
    },
    informative = !conditional |
      (n_rows > 1L & total > sums(rows$bottom) & total < sums(rows$top))
  )
}

# The sums of consecutive runs of integers, which have these lengths.
sum_runs <- function(x, lengths) {
  run <- rep.int(seq_along(lengths), lengths)
  as.integer(sum_by(x, run, length(lengths)))
}

# Offsets and kinds are made of random numbers, so keys never meet by chance.
number_tables <- function(rasch_terms, sorted, start) {
  if (length(rasch_terms$offset) == 1L) {
    return(integer(length(start) - 1L))
  }
  offset <- rasch_terms$offset[sorted]
  first <- rep(offset[start[-length(start)] + 1L], diff(start))
  key <- round(offset - first, 11L) + rasch_terms$kind[sorted]
  cpp_number_sequences(start, match(key, unique(key)))
}

# The rows of the persons who have residual variance.
informative_rows <- function(layout) {
  rep(layout$informative == 1L, diff(layout$start))
}

# For the persons at these positions: their `rows`, how many each has as `n`,
# and for each row its `owner` among them.
person_rows <- function(layout, persons) {
  n <- diff(layout$start)[persons]
  list(
    rows = sequence(n, from = layout$start[persons] + 1L), n = n,
    owner = rep(seq_along(persons), n)
  )
}
