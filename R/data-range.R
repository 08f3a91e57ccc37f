# Finds values in a wide table that cannot be scores.

# `max_score` is each item's declared highest score, and `where` a
# responses_code().
check_score_range <- function(responses, max_score, guess, where) {
  scores <- responses$scores
  highest <- responses$max_score
  if (!is.null(max_score)) {
    return(check_declared_range(scores, highest, max_score))
  }
  if (max(highest) > highest_plausible_score) {
    abort_implausible(scores, names(highest), scores == max(highest))
  }
  if (guess && max(highest) > 2L) {
    check_no_gap(scores, highest, where)
    check_no_serial_number(scores, highest)
    check_no_row_numbers(scores)
  }
}

# The user's `max_score`, as one number for each of the `items`.
declared_maxima <- function(max_score, items) {
  if (is.null(max_score)) {
    return(NULL)
  }
  if (all(items %in% names(max_score))) max_score <- max_score[items]
  if (!is_whole(max_score) || !length(max_score) %in% c(1L, length(items))) {
    expected <- paste("one whole number or", length(items), "of them")
    abort_argument("max_score", expected, max_score)
  }
  rlang::set_names(rep_len(max_score, length(items)), items)
}

check_declared_range <- function(scores, highest, max_score) {
  above <- which(highest > max_score)[1L]
  if (!is.na(above)) {
    abort_cell(
      scores[, above], names(above), scores[, above] > max_score[above],
      paste0("above its highest possible score of ", max_score[above], "."),
      "Correct {.arg max_score}. If the value means no response, set it to
       {.code NA} or list it in {.code irt_data(missing_codes = )}."
    )
  }
}

check_no_gap <- function(scores, highest, where) {
  used <- which(tabulate(scores + 1L, highest_plausible_score + 1L) > 0L) - 1L
  value <- c(used[-1L][diff(used) > 2L], lowest_usual_code(used))[1L]
  if (is.na(value)) {
    return()
  }
  weights <- item_weights(scores, highest)
  if (all(names(which(highest >= value)) %in% names(weights))) {
    abort_cell(
      scores, colnames(scores), scores == value,
      "and its scores go in steps of more than 1.", cure_weights(weights, where)
    )
  }
  abort_implausible(
    scores, colnames(scores), scores == value,
    paste0(
      "but the next lower value in the table is ", max(used[used < value]),
      ", so it may be a code."
    )
  )
}

# What surveys write for "refused", "don't know" and "not asked".
usual_codes <- c(7:9, 66, 77, 88, 96:99, 666, 777, 888, 996:999)

# The lowest of the sorted values `used` that lies above a gap, with only usual
# codes from there on; or NA. A long scale has gaps of its own, so a long code
# must stand further off than those.
lowest_usual_code <- function(used) {
  steps <- diff(used)
  codes_only <- rev(cumall(rev(used %in% usual_codes)))[-1L]
  widest_below <- cummax(c(1, steps))[seq_along(steps)]
  apart <- steps >= 2 * ifelse(used[-1L] < 10, 1, widest_below)
  used[-1L][codes_only & apart][1L]
}

cumall <- function(x) {
  cumsum(!x) == 0L
}

# In a table of up to 50 rows, 1, 2, 3, ... has neither a gap nor a high value.
check_no_serial_number <- function(scores, highest) {
  column <- which.max(highest)
  values <- scores[, column]
  given <- values[!is.na(values)]
  if (length(given) >= serial_length && !anyDuplicated(given)) {
    abort_implausible(
      values, names(column), values == highest[[column]],
      "and no value twice, like a serial number."
    )
  }
}

# read.csv() and readr give these names to the first column of write.csv().
check_no_row_numbers <- function(scores) {
  name <- colnames(scores)[1L]
  rows <- seq_len(nrow(scores))
  if (name %in% c("X", "...1") && identical(unname(scores[, 1L]), rows)) {
    abort_implausible(rows, name, rows == max(rows), "and numbers the rows.")
  }
}
