# The table of causes.

# From a list of causes (see cause-conclude.R). `...` go to the result's info.
tabulate_causes <- function(causes, about, ...) {
  field <- function(name, type) {
    vapply(causes, function(cause) c(cause[[name]], type)[[1L]], type)
  }
  words <- lapply(causes, cause_words, about)
  table <- tibble::tibble(
    kind = field("kind", NA_character_),
    members = lapply(causes, `[[`, "members"),
    covariate = field("covariate", NA_character_),
    size = field("size", NA_real_), p = field("p", NA_real_),
    text = vapply(words, `[[`, "", "text"),
    remedy = vapply(words, `[[`, "", "remedy")
  )
  major <- as.logical(Map(is_major, table$kind, table$size))
  table$severity <- c("minor", "major")[major + 1L]
  gravity <- vapply(causes, function(cause) {
    as.double(cause_kind(cause$kind)$gravity(c(cause$size, NA)[[1L]]))
  }, 1)
  new_causes(table[order(-gravity), ], ...)
}

# `table` has `kind`, `members` (a list of labels), `covariate`, `size`,
# `severity`, `p`, `text` and `remedy`. Rows that are level keep their order.
#
# The info in `...` may have: the `model`'s name; all `items` and the `core`;
# the `unit` that they are; a `status`, which is "settled", "partial" or
# "untested"; `notes` for the user; and for plot() a `q3` result or `pairs`.
new_causes <- function(table, ...) {
  harm <- of_kinds(table$kind, function(kind) kind$harm, 1)
  table <- table[order(table$severity != "major", harm), ]
  items <- vapply(table$members, paste, "", collapse = ", ")
  columns <- c(
    list(cause = seq_len(nrow(table)), kind = table$kind),
    list(items = unname(replace(items, lengths(table$members) == 0L, NA))),
    table[c("covariate", "size", "severity", "p", "text", "remedy")]
  )
  new_result(columns, "irtcheck_causes", members = unname(table$members), ...)
}

# Each row's labels. A label may hold a comma, so the text is split only where
# the table has lost its info.
cause_items <- function(causes) {
  known <- result_info(causes)$members
  texts <- vapply(known, paste, "", collapse = ", ")
  lapply(causes$items, function(text) {
    if (is.na(text)) {
      return(character())
    }
    own <- match(text, texts)
    if (is.na(own)) strsplit(text, ", ", fixed = TRUE)[[1L]] else known[[own]]
  })
}

no_causes <- function() {
  tibble::tibble(
    kind = character(), members = list(), covariate = character(),
    size = numeric(), severity = character(), p = numeric(), text = character(),
    remedy = character()
  )
}
