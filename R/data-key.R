# Scoring chosen options as right or wrong.

abort_key <- function(message, .envir = parent.frame()) {
  abort_irt(message, class = "irtcheck_argument_error", .envir = .envir)
}

check_key <- function(key) {
  entries <- if (is.list(key)) key else list(key)
  if (!is.null(key) && !all(vapply(entries, is.atomic, NA))) {
    abort_argument("key", "a vector or list of right answers", key)
  }
  if (is.matrix(key)) drop(key) else key
}

# By item, the right answers as text. An item whose key is NA is scored already,
# and is not among them. `columns` are all names in the table.
read_key <- function(key, items, columns) {
  if (is.null(key)) {
    return(NULL)
  }
  key <- lapply(key, function(answers) {
    text <- column_text(answers)
    text[!is.na(text)]
  })
  if (any(nzchar(rlang::names2(key)))) {
    check_key_names(names(key), items, columns)
    key <- key[items]
  } else if (length(key) != length(items)) {
    abort_key(c(
      "{.arg key} has {length(key)} answer{?s}, but there
       {cli::qty(length(items))}{?is/are} {length(items)} item{?s}:
       {.val {some_of(items)}}.",
      i = "Give one answer for each item, or choose them with {.arg items}."
    ))
  }
  key <- Filter(length, rlang::set_names(key, items))
  if (length(key) > 0L) key
}

check_key_names <- function(names, items, columns) {
  unknown <- c(setdiff(names, columns), names[duplicated(names)])
  if (length(unknown) > 0L) {
    abort_key(c(
      "{.arg key} has unknown or repeated names: {.val {some_of(unknown)}}.",
      i = "Name each answer after one of {.val {some_of(items)}}, or none."
    ))
  }
  if (!all(items %in% names)) {
    abort_key(c(
      "{.arg key} has no answer for {.val {some_of(setdiff(items, names))}}.",
      i = "Give {.code NA} for an item that is scored already."
    ))
  }
}

# `ordered` is whether the items of a long table have one evident order.
check_key_order <- function(key, ordered) {
  if (!is.null(key) && is.null(names(key)) && !ordered) {
    abort_key(c(
      "{.arg key} has no names, and the items of the long table do not come in
       the order of their labels.",
      i = "Name each answer after its item, or make the items a factor."
    ))
  }
}

# The `table` with 1 for a right answer and 0 for a wrong one, and by item a
# factor of the options that were `chosen`.
score_by_key <- function(table, key) {
  if (is.null(key)) {
    return(list(table = table))
  }
  columns <- table_columns(table)
  keyed <- columns[names(key)]
  chosen <- Map(chosen_options, keyed, names(key))
  right <- Map(right_answers, key, keyed)
  columns[names(key)] <- Map(mark_answers, chosen, right, names(key))
  note_odd_answers(chosen, right)
  list(table = new_table(columns), chosen = chosen)
}

chosen_options <- function(column, name) {
  check_plain_column(column, name)
  column <- without_user_missing(column)
  distinct <- unique(column)
  text <- value_text(distinct)
  options <- unique(text[!is.na(text)])
  factor(text, options[item_order(options, NULL)])[match(column, distinct)]
}

# read.csv() turns a column of T and F into logicals.
right_answers <- function(answers, column) {
  if (is.logical(column) && !anyNA(as.logical(answers))) {
    answers <- as.logical(answers)
  }
  labels <- attr(column, "labels", exact = TRUE)
  value_text(c(answers, labels[names(labels) %in% answers]))
}

mark_answers <- function(chosen, right, name) {
  wrong <- setdiff(levels(chosen), right)
  doubtful <- wrong[tolower(wrong) %in% tolower(right)]
  if (length(doubtful) > 0L) {
    abort_cell(
      as.character(chosen), name, chosen %in% doubtful,
      "which differs from its key only in letter case.",
      "Write the answers and the key alike, as with {.fn toupper}."
    )
  }
  as.integer(levels(chosen) %in% right)[chosen]
}

# Both arguments list values by item. A few persons may well all be wrong, but
# hardly in every item, which a key in another notation makes them.
note_odd_answers <- function(chosen, right) {
  n_given <- vapply(chosen, function(given) sum(!is.na(given)), 1L)
  options <- lapply(chosen, levels)
  unmet <- n_given > 0L & lengths(Map(intersect, options, right)) == 0L
  if (any(n_given[unmet] >= 10L) || (all(unmet) && sum(n_given) >= 10L)) {
    warn_irt(c(
      "Nobody gave the right answer to {.val {some_of(names(which(unmet)))}}.",
      i = "Check that {.arg key} is written as the answers are."
    ))
  }
  never_right <- sort(setdiff(unlist(options), unlist(right)))
  if (length(never_right) > 0L) {
    inform_irt(c(
      "Scored {.val {some_of(never_right, 12L)}} as wrong: no item has such a
       key.",
      i = "List any that mean no response in {.arg missing_codes}, unless no
           response is to count as wrong."
    ))
  }
}

# The responses with these items scored by another `key`, which is a list. They
# remember the `former_key`.
with_key <- function(responses, key) {
  for (item in names(key)) {
    scores <- mark_answers(responses$chosen[[item]], key[[item]], item)
    given <- !is.na(responses$scores[, item])
    responses$scores[given, item] <- scores[given]
    responses$max_score[[item]] <- max(scores[given], 0L)
    responses$former_key[item] <- responses$key[item]
    responses$key[item] <- key[item]
  }
  responses
}

# The items whose options are known.
option_items <- function(responses) {
  intersect(colnames(responses$scores), names(responses[["chosen"]]))
}
