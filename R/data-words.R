# Scores that come as words: ordered factors, and the labels of SPSS and Stata.

has_word_levels <- function(column) {
  if (!is.ordered(column)) {
    return(FALSE)
  }
  levels <- clean_text(levels(column))
  anyNA(parse_digits(levels[!is.na(levels)]))
}

score_levels <- function(column) {
  levels(column)[!is.na(clean_text(levels(column)))]
}

ordered_values <- function(column, name) {
  if (has_word_levels(column)) {
    return(match(levels(column), score_levels(column))[column] - 1L)
  }
  if (is.unsorted(text_values(score_levels(column), name))) {
    abort_column(
      name, paste(levels(column), collapse = " < "),
      "an order that contradicts the numbers.", "Convert it to the scores."
    )
  }
  text_values(levels(column), name)[column]
}

# A factor that lost a level, as by droplevels(), would score the later levels
# one too low.
check_shared_levels <- function(columns) {
  scales <- lapply(columns, score_levels)
  scales <- scales[!duplicated(scales)]
  for (name in names(scales)) {
    for (other in names(scales)) {
      check_same_scores(scales[[name]], scales[[other]], name, other)
    }
  }
}

check_same_scores <- function(levels, other_levels, name, other) {
  position <- match(levels, other_levels)
  moved <- position != seq_along(position)
  if (!anyNA(position) && !is.unsorted(position) && any(moved)) {
    abort_irt(c(
      "{.val {levels[moved][1L]}} would score lower in column {.val {name}} than
       in {.val {other}}, which has more levels.",
      i = "Give both the same levels, or convert them to their scores."
    ), class = "irtcheck_score_error")
  }
}

# The levels of the columns that are scored by their words.
word_levels <- function(columns) {
  lapply(Filter(has_word_levels, columns), score_levels)
}

# Only the user can tell whether the levels are in the order that was meant.
announce_word_scores <- function(columns, first = 0L, most = 4L) {
  scales <- unique(word_levels(columns))
  shown <- vapply(utils::head(scales, most), function(levels) {
    toString(paste(levels, "=", first + seq_along(levels) - 1L))
  }, "")
  if (length(shown) > 0L) {
    shown <- c(shown, if (length(scales) > most) "and more")
    inform_irt("Scored ordered factors by their levels:
                {paste(shown, collapse = '; ')}.")
  }
}

# The pairs of words whose order nobody doubts, the lower first.
yes_no_words <- list(
  c("no", "yes"), c("n", "y"), c("false", "true"), c("unchecked", "checked"),
  c("wrong", "right"), c("incorrect", "correct"), c("nein", "ja"),
  c("nee", "ja"), c("nej", "ja"), c("non", "oui"), c("no", "si"),
  c("no", "s\u00ed"), c("n\u00e3o", "sim")
)

# The pair to which a column's words belong, or NULL.
yes_no_pair <- function(column) {
  if (!is_text(column) || NCOL(column) != 1L) {
    return(NULL)
  }
  words <- stats::na.omit(tolower(column_text(unique(column))))
  if (length(words) > 0L) Find(function(x) all(words %in% x), yes_no_words)
}

# The table, with its columns of such words as ordered factors.
with_ordered_yes_no <- function(table) {
  if (is.matrix(table)) {
    return(table)
  }
  new_table(lapply(table, function(column) {
    pair <- yes_no_pair(column)
    if (is.null(pair)) column else ordered(text_in_lower_case(column), pair)
  }))
}
