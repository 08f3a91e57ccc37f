# The score columns of a table of ratings, and the range of its scale.

most_rating_categories <- 201L

# `columns` is a named list. The `values` run along each row in turn.
read_rating_scores <- function(columns, rating_min, rating_max) {
  check_rating_limits(rating_min, rating_max)
  values <- rating_values(columns, rating_min %||% 0L)
  if (all(is.na(values))) {
    abort_irt("Column{?s} {.val {names(columns)}} hold{?s/} no score.")
  }
  where <- function(names) sprintf("data[, %s]", deparse1(names))
  refuse_scores(
    values, values != trunc(values) | abs(values) > 1e9,
    "which is not a whole number of a rating scale.",
    cure_fractions(t(values), where) %||%
      "Give each rater's own scores, not their means, or round them."
  )
  range <- c(
    rating_min %||% min(values, rating_max, na.rm = TRUE),
    rating_max %||% max(values, rating_min, na.rm = TRUE)
  )
  refuse_scores(
    values, values < range[1L] | values > range[2L],
    sprintf("outside the range from %.0f to %.0f.", range[1L], range[2L]),
    "List codes for no rating in {.arg missing_codes}, or correct
     {.arg rating_min} and {.arg rating_max}."
  )
  check_no_rating_code(values, rating_min, rating_max)
  if (is.null(rating_max)) check_no_usual_code(values)
  check_scale_length(values, range)
  list(
    values = as.integer(values), range = as.integer(range),
    doubts = doubt_labels(columns, "fit_mfrm")
  )
}

# Columns by rows of the data. Words count from `first`.
rating_values <- function(columns, first) {
  check_shared_levels(Filter(has_word_levels, columns))
  values <- Map(function(column, name) {
    if (NCOL(column) != 1L) {
      abort_irt("Column {.val {name}} holds several columns. Give each its own
                 name.")
    }
    as.double(column_values(column, name)) + first * has_word_levels(column)
  }, columns, names(columns))
  announce_word_scores(columns, first = first)
  do.call(rbind, values)
}

without_rating_codes <- function(columns, missing_codes) {
  cleaned <- without_codes(columns, check_missing_codes(missing_codes))
  counts <- cleaned$counts
  if (length(counts) > 0L) {
    inform_irt("Read as no rating:
                {sprintf('%s (%s)', names(counts), count_of(counts, 'time'))}.")
  }
  as.list(cleaned$table)
}

check_rating_limits <- function(rating_min, rating_max) {
  limits <- list(rating_min = rating_min, rating_max = rating_max)
  for (arg in names(Filter(Negate(is.null), limits))) {
    if (!is_number(limits[[arg]]) || !is_whole(limits[[arg]])) {
      abort_argument(arg, "a whole number or NULL", limits[[arg]])
    }
  }
  if (isTRUE(rating_min >= rating_max)) {
    abort_irt("{.arg rating_min} must be below {.arg rating_max}.")
  }
}

refuse_scores <- function(values, bad, problem, cure) {
  cells <- which(bad, arr.ind = TRUE)
  rows <- unique(cells[, 2L])
  if (length(rows) > 0L) {
    score <- values[cells][1L]
    if (nrow(values) > 1L) score <- paste(score, "in", rownames(cells)[1L])
    abort_irt(
      c(
        "Row {rows[1L]} has the score {score}, {problem}",
        x = if (length(rows) > 1L) "Likewise rows {some_of(rows[-1L])}.",
        i = cure
      ),
      class = "irtcheck_score_error"
    )
  }
}

# A wider gap between scores, in a scale that nobody stated, is taken for a code
# such as 9 or 99. Gaps are common in few ratings, and on a long scale.
widest_rating_gap <- function(n_ratings, n_distinct) {
  if (n_ratings < 50L) 10L else min(max(n_distinct %/% 3L, 2L), 10L)
}

check_no_rating_code <- function(values, rating_min, rating_max) {
  used <- sort(unique(c(values)))
  middle <- stats::quantile(values, 0.5, na.rm = TRUE, type = 1L)
  gaps <- diff(used) > widest_rating_gap(sum(!is.na(values)), length(used))
  # A lone -1 below a scale from 1 is a code too.
  if (length(used) > 2L && used[1L] < 0 && used[2L] > 0) gaps[1L] <- TRUE
  run <- cumsum(c(0L, gaps))
  main <- range(used[run == run[used == middle]])
  refuse_scores(
    values,
    (is.null(rating_min) & values < main[1L]) |
      (is.null(rating_max) & values > main[2L]),
    sprintf("far from the others (%.0f to %.0f).", main[1L], main[2L]),
    "List codes for no rating in {.arg missing_codes}, or state the scale with
     {.arg rating_min} and {.arg rating_max}."
  )
}

# So few ratings leave gaps in any scale, and a code cannot be told from them.
few_ratings <- 30L

check_no_usual_code <- function(values) {
  used <- sort(unique(c(values)))
  code <- lowest_usual_code(used)
  if (is.na(code)) {
    return()
  }
  cure <- "List codes for no rating in {.arg missing_codes}, or state the top of
           the scale with {.arg rating_max}."
  if (sum(!is.na(values)) < few_ratings) {
    return(inform_irt(c(
      "Took {code} as a score, though it is a usual code for no rating.",
      i = cure
    )))
  }
  refuse_scores(
    values, values >= code,
    sprintf(
      "a usual code for no rating, and the next lower score is %.0f.",
      max(used[used < code])
    ),
    cure
  )
}

check_scale_length <- function(values, range) {
  if (diff(range(values, na.rm = TRUE)) == 0) {
    abort_irt("Every score is {values[!is.na(values)][1L]}, so there is nothing
               to estimate.")
  }
  if (diff(range) >= most_rating_categories) {
    abort_irt(c(
      "The scale from {range[1L]} to {range[2L]} has more than
       {most_rating_categories} categories.",
      i = "Check {.arg score}, or group the scores into bands."
    ))
  }
}
