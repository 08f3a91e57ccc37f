# The `irt_data` object, which is how responses travel through the package.
#
# scores        an integer matrix from 0, persons by items
# persons       a label for each row
# max_score     each item's highest score in `scores`
# covariates    a tibble with a row per person, or NULL
# column_names  the columns of the table as given (of a long one, its items)
# columns       the positions in those of the columns of `scores`
# item_columns  the same for all items, also those that were dropped since
# id_column     the position of the person labels, or NULL
# shifted       whether 1 was taken from every score
# words         by item, the levels of ordered factors
# reversed      by item, the number from which its values were subtracted
# key           by item, the right answers
# unanswered    the names of the items that nobody answered
# left_out      by column, why it is neither an item nor a covariate
# missing_codes by code, how many responses it turned into NA
# long_columns  of a long table, the names of its person, item and response
# doubts        sentences on what may have been misread, which were warned of
# splits        of a revised scale, by column that only one group answers: the
#               `item` that it stands for, and by covariate the level `when`
# model         of a revised scale, the model to fit unless another is named
#
# Fits stored by version 0.1.1 hold a bare list that has only `scores`,
# `persons`, `max_score`, `column_names`, `columns`, `id_column`, `shifted` and
# `words`.

# From scores that need no checks. `...` replaces or adds fields.
new_irt_data <- function(scores, persons = seq_len(nrow(scores)),
                         covariates = NULL, ...) {
  fields <- list(
    scores = scores, persons = persons, max_score = NULL,
    columns = seq_len(ncol(scores)), column_names = colnames(scores),
    item_columns = NULL, id_column = NULL, shifted = FALSE,
    words = rlang::set_names(list()), covariates = covariates
  )
  given <- Filter(Negate(is.null), list(...))
  fields[names(given)] <- given
  fields$max_score <- fields$max_score %||% highest_scores(scores)
  fields$item_columns <- fields$item_columns %||% fields$columns
  structure(fields, class = "irt_data")
}

highest_scores <- function(scores) {
  highest <- integer(ncol(scores))
  if (nrow(scores) > 0L) highest <- cpp_column_maxima(scores)
  rlang::set_names(highest, colnames(scores))
}

# Scores from 0 as the user coded them, as text for a message. `item` holds
# names or positions, and is recycled with `score`.
own_coding <- function(responses, item, score) {
  if (is.numeric(item)) item <- colnames(responses$scores)[item]
  as.character(Map(own_code, item, score, MoreArgs = list(responses)))
}

own_code <- function(item, score, responses) {
  if (item %in% names(responses$key)) {
    return(c("wrong", "right")[score + 1L])
  }
  value <- score + isTRUE(responses$shifted)
  if (item %in% names(responses$reversed)) {
    value <- responses$reversed[[item]] - value
  }
  words <- responses$words[[item]]
  if (is.null(words)) as.character(value) else words[value + 1L]
}
