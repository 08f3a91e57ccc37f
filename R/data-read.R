# The one reader: from a table of any shape to an `irt_data`.
#
# The `request` is a list of what the caller asked for, each part optional:
# the quosures `items`, `covariates` and `reverse`; the positions `person`,
# `item_column` and `response`; `key`, `missing_codes` and `max_score` as in
# irt_data(); and `shift`, `fixed_items` and `n_items` as in read_responses().

# `rows` labels the rows of the table.
read_table <- function(table, rows, request) {
  check_not_misread(table)
  long <- find_long_columns(table, request)
  if (is.null(long)) {
    read_wide(table, rows, request)
  } else {
    read_long(table, long, request)
  }
}

read_wide <- function(table, rows, request) {
  check_no_total_row(table)
  items <- select_columns(request$items, table, "items")
  if (is.null(items)) {
    check_not_long(table)
    check_persons_in_rows(table, rows, isTRUE(request$fixed_items))
  }
  roles <- assign_roles(table, items, request)
  if (!is.null(roles$id)) rows <- person_labels(table_column(table, roles$id))
  covariates <- read_covariates(
    table_columns(table, roles$covariates), request$missing_codes
  )
  read_items(
    table, roles$items, request,
    persons = rows, covariates = covariates, id_column = roles$id,
    left_out = roles$left_out
  )
}

read_long <- function(table, long, request) {
  cells <- index_cells(table, long)
  wide <- spread_responses(table_column(table, long[["response"]]), cells$row)
  items <- select_columns(request$items, wide, "items") %||% seq_len(ncol(wide))
  check_key_order(request$key, cells$ordered)
  others <- long_covariates(table, long, cells, request)
  names <- rlang::set_names(colnames(table)[long], names(long))
  naming_long_rows(cells$row, names[["response"]], read_items(
    wide, items, request,
    persons = cells$persons, covariates = others$covariates,
    left_out = c(others$left_out, not_chosen(colnames(wide)[-items])),
    long_columns = names
  ))
}

# Scores the columns at the positions `items`. `...` holds the other fields.
read_items <- function(table, items, request, ..., long_columns = NULL) {
  if (length(items) == 0L) abort_irt("No column of the table is an item.")
  names <- colnames(table)
  reverse <- names[select_columns(request$reverse, table, "reverse")]
  key <- read_key(request$key, names[items], names)
  check_reversible(reverse, names[items], key)
  coded <- without_codes(table_subset(table, items), request$missing_codes)
  answers <- with_ordered_yes_no(score_by_key(coded$table, key))
  columns <- if (!is.matrix(answers)) as.list(answers)
  where <- responses_code(names, long_columns)
  responses <- new_irt_data(
    read_scores(answers, where), ...,
    columns = items, column_names = names, long_columns = long_columns,
    words = if (!is.matrix(answers)) word_levels(columns),
    key = key, missing_codes = coded$counts
  )
  declared <- declared_maxima(request$max_score, colnames(responses$scores))
  fixed <- isTRUE(request$fixed_items)
  check_score_range(responses, declared, guess = !fixed, where)
  responses$doubts <- doubt_labels(columns, "irt_data")
  if (fixed) {
    return(responses)
  }
  responses <- without_unanswered_items(responses)
  responses$doubts <- doubt_responses(responses, declared, where)
  count_from_zero(responses, reverse, declared, request$shift)
}

# All that looks wrong but may be right, as sentences that were warned of.
doubt_responses <- function(responses, declared, where) {
  scores <- responses$scores
  words <- unique(responses$words)
  all_words <- length(words) == 1L && length(responses$words) == ncol(scores)
  c(
    responses$doubts %||% doubt_codes(
      scores, "irt_data", c("low", if (is.null(declared)) "high"),
      if (all_words) words[[1L]]
    ),
    doubt_weights(scores, responses$max_score, where),
    doubt_copied_columns(scores),
    doubt_copied_rows(
      scores, if (is.null(responses$long_columns)) "row" else "person"
    )
  )
}

# With `shift = FALSE` the scores must do so already.
count_from_zero <- function(responses, reverse, declared, shift) {
  lowest <- min(responses$scores, na.rm = TRUE)
  if (isFALSE(shift)) check_lowest_is_zero(lowest)
  # Answers that are all right count from 0 too.
  if (max(responses$max_score) == 1L || !is.null(responses$key)) lowest <- 0L
  responses <- reverse_items(responses, reverse, min(lowest, 1L), declared)
  if (lowest == 1L) shift_to_zero(responses) else responses
}

without_unanswered_items <- function(responses) {
  blank <- responses$max_score == 0L
  blank[blank] <- colSums(!is.na(responses$scores[, blank, drop = FALSE])) == 0L
  if (all(blank)) abort_irt("The table holds no response.")
  if (!any(blank)) {
    return(responses)
  }
  responses$unanswered <- names(which(blank))
  inform_irt("Dropped {.val {some_of(responses$unanswered)}}, which nobody
              answered.")
  keep_items(responses, !blank)
}

shift_to_zero <- function(responses) {
  inform_irt("The lowest score is 1, so all scores were shifted to start at 0.")
  responses$scores <- responses$scores - 1L
  responses$max_score <- responses$max_score - 1L
  responses$shifted <- TRUE
  responses
}

check_lowest_is_zero <- function(lowest) {
  if (lowest > 0L) {
    abort_irt(c(
      "Scores must count from 0, but the lowest in the table is {lowest}.",
      i = "Subtract {lowest} from every score."
    ))
  }
}
