# Parts of the responses that read_responses() gives.

keep_items <- function(responses, items) {
  responses$scores <- responses$scores[, items, drop = FALSE]
  responses$max_score <- responses$max_score[items]
  responses$columns <- responses$columns[items]
  responses
}

keep_persons <- function(responses, persons) {
  responses$scores <- responses$scores[persons, , drop = FALSE]
  responses$persons <- responses$persons[persons]
  responses$lost <- responses[["lost"]][persons]
  responses$max_score <- highest_scores(responses$scores)
  if (!is.null(responses$covariates)) {
    responses$covariates <- responses$covariates[persons, ]
  }
  responses
}

# Only some `items` (labels) and `persons` (a logical for each). The other
# persons keep a row, with no response.
narrow_responses <- function(responses, items, persons = TRUE) {
  responses <- keep_items(responses, colnames(responses$scores) %in% items)
  responses$scores[!persons, ] <- NA
  responses$max_score <- highest_scores(responses$scores)
  responses
}

# Items x categories.
category_counts <- function(scores,
                            n_categories = max(scores, 1L, na.rm = TRUE) + 1L) {
  counts <- vapply(seq_len(ncol(scores)), function(item) {
    tabulate(scores[, item] + 1L, n_categories)
  }, integer(n_categories))
  colnames(counts) <- colnames(scores)
  t(counts)
}

without_constant_items <- function(responses) {
  constant <- rowSums(category_counts(responses$scores) > 0L) < 2L
  if (sum(!constant) < 2L) {
    abort_irt("A fit needs at least two items whose responses vary, but the
               data have {sum(!constant)}.")
  }
  if (!any(constant)) {
    return(responses)
  }
  inform_irt("Left out {.val {some_of(names(which(constant)))}}, on which
              no two persons differ.")
  keep_items(responses, !constant)
}

name_unused_categories <- function(responses) {
  counts <- category_counts(responses$scores)
  unused <- which(t(counts == 0L & col(counts) <= responses$max_score), TRUE)
  if (nrow(unused) > 0L) {
    items <- rownames(counts)[unused[, 2L]]
    codes <- own_coding(responses, items, unused[, 1L] - 1L)
    inform_irt(
      "Nobody chose {categories}. Such a category gets probability 0.",
      .envir = rlang::env(categories = name_categories(items, codes))
    )
  }
}

name_categories <- function(items, scores) {
  some_of(sprintf("score %s of \"%s\"", scores, items))
}

# For each column, the item that it stands for: a split item has several.
whole_items <- function(responses) {
  vapply(colnames(responses$scores), function(column) {
    responses[["splits"]][[column]]$item %||% column
  }, "", USE.NAMES = FALSE)
}

count_items <- function(responses) {
  length(unique(whole_items(responses)))
}

# The scores with the columns of each split item joined again.
joined_scores <- function(responses) {
  item <- whole_items(responses)
  scores <- responses$scores
  for (column in which(duplicated(item))) {
    given <- !is.na(scores[, column])
    scores[given, match(item[column], item)] <- scores[given, column]
  }
  scores[, !duplicated(item), drop = FALSE]
}

# By group, the positions of the columns that its persons are given. Without
# split items there is one such form, with no name.
item_forms <- function(responses) {
  when <- lapply(colnames(responses$scores), function(column) {
    responses[["splits"]][[column]]$when
  })
  levels <- unlist(when)
  if (length(levels) == 0L) {
    return(list(seq_along(when)))
  }
  groups <- as.matrix(expand.grid(lapply(split(levels, names(levels)), unique)))
  forms <- lapply(seq_len(nrow(groups)), function(group) {
    which(vapply(when, function(own) all(groups[group, names(own)] == own), NA))
  })
  rlang::set_names(forms, apply(groups, 1L, toString))
}
