# The items of lz(), lzstar() and lzpoly(). Both ways to get them return the
# item_set() as `items`, and PerFit's `table` of their parameters.

read_lz_items <- function(table, model, n_categories, responses) {
  read <- read_item_table(table, colnames(responses$scores), "IP")
  table <- if (tolower(model) %in% binary_models) {
    binary_table(read$table)
  } else {
    check_table_family(read, model == "GRM", "IP", c(
      adjacent = "Set {.arg IRT.PModel} to {.val PCM} or {.val GPCM}.",
      graded = "Set {.arg IRT.PModel} to {.val GRM}."
    ))
    polytomous_table(read$table, n_categories)
  }
  items <- items_from_table(
    with_stand_ins(table, responses$scores), model == "GRM", "IP"
  )
  check_known_items(responses, items, read, "IP")
  warn_other_family(responses$scores, items, "IP", "{.arg IRT.PModel}")
  list(items = items, table = table, population = read$population)
}

abort_table_width <- function(table, wanted, columns) {
  abort_irt(c(
    "{.arg IP} has {ncol(table)} column{?s}, but needs {wanted}.",
    i = "They are {columns}."
  ), class = "irtcheck_size_error")
}

binary_table <- function(table) {
  table <- rename_column(table, "b1", "b")
  if (identical(colnames(table), "b")) table <- cbind(a = 1, table)
  if (identical(sort(colnames(table)), c("a", "b"))) {
    table <- cbind(table, c = 0)
  }
  if (!ncol(table) %in% 3:4) {
    abort_table_width(
      table, 3L, "the discrimination, the difficulty and the lower asymptote"
    )
  }
  table <- arrange_columns(table, c("a", "b", "c", "u")[seq_len(ncol(table))])
  if (ncol(table) == 4L && all(table[, "u"] %in% 1)) {
    table <- table[, 1:3, drop = FALSE]
  }
  table
}

polytomous_table <- function(table, n_categories) {
  steps <- paste0("b", seq_len(n_categories - 1L))
  if (n_categories == 2L) table <- rename_column(table, "b", "b1")
  if (setequal(colnames(table), steps)) table <- cbind(table, a = 1)
  if (ncol(table) != n_categories) {
    abort_table_width(
      table, n_categories, "the Ncat - 1 thresholds and then the slope"
    )
  }
  arrange_columns(table, c(steps, "a"))
}

rename_column <- function(table, from, to) {
  if (from %in% colnames(table) && !to %in% colnames(table)) {
    colnames(table)[colnames(table) == from] <- to
  }
  table
}

# Columns with a known name go where it says, and the rest by their order.
arrange_columns <- function(table, wanted) {
  names <- colnames(table) %||% character(ncol(table))
  misplaced <- setdiff(names[is_parameter_name(names)], wanted)
  if (length(misplaced) > 0L) {
    abort_irt(c(
      "{.arg IP} has {cli::qty(misplaced)}{?a column/columns} for
       {.field {misplaced}}, but these items need {.field {wanted}}.",
      i = "{.fn lz} and {.fn lzstar} take binary items, and {.fn lzpoly} takes
           thresholds and a slope. {.fn person_fit} takes a mix of both."
    ))
  }
  columns <- match(wanted, names)
  columns[is.na(columns)] <- which(!names %in% wanted)
  `colnames<-`(table[, columns, drop = FALSE], wanted)
}

# An item that nobody answered needs no parameters.
with_stand_ins <- function(table, scores) {
  blank <- which(rowSums(!is.na(table)) == 0L)
  idle <- blank[colSums(!is.na(scores[, blank, drop = FALSE])) == 0L]
  values <- c(a = 1, c = 0, u = 1)[colnames(table)]
  table[idle, ] <- rep(replace(values, is.na(values), Inf), each = length(idle))
  table
}

# With `uncertain`, there are also `item_draws` from the estimates' sampling
# distribution.
fit_lz_items <- function(responses, model, n_categories, uncertain) {
  check_several_persons(responses$scores, "IP")
  counts <- category_counts(responses$scores, n_categories)
  used <- which(colSums(counts) > 0L) - 1L
  if (length(used) > 1L) check_lowest_is_zero(used[1L])
  fitted <- without_constant_items(responses)
  name_unused_categories(fitted)
  varying <- responses$columns %in% fitted$columns
  scores <- fitted$scores
  fit <- fit_marginal(scores, tolower(model))
  restore <- function(items) with_constant_items(items, counts, varying)
  items <- restore(fit$items)
  table <- lz_table(items, model)
  table[rowSums(counts) == 0L, ] <- NA
  list(
    items = items, table = table,
    item_draws = if (uncertain) lapply(draw_items(scores, fit, 20L), restore)
  )
}

# Puts back the items that the fit left out, each certain of its one score.
with_constant_items <- function(fitted, counts, varying) {
  only <- col(counts) == max.col(counts, "first")
  items <- item_set(matrix(
    ifelse(only, 0, -Inf), nrow(counts),
    dimnames = list(rownames(counts), NULL)
  ))
  items$intercepts[varying, ] <- -Inf
  items$intercepts[varying, seq_len(ncol(fitted$intercepts))] <-
    fitted$intercepts
  for (field in setdiff(names(items), "intercepts")) {
    items[[field]][varying] <- fitted[[field]]
  }
  items
}

lz_table <- function(items, model) {
  thresholds <- item_thresholds(items)
  never <- is.na(thresholds[, 1L])
  thresholds[never, 1L] <- Inf
  if (tolower(model) %in% binary_models) {
    cbind(a = items$slopes, b = thresholds[, 1L], c = items$lower)
  } else {
    cbind(thresholds, a = items$slopes)
  }
}

draw_items <- function(scores, fit, n_draws) {
  covariance <- marginal_covariance(scores, fit$items, fit$options)
  if (is.null(covariance)) {
    abort_irt(c(
      "{.val MI} needs the item parameters' standard errors, which these data do
       not determine.",
      i = "Use {.val EB} or {.val EAP}."
    ))
  }
  free_slopes <- fit$options$free_slopes
  root <- chol(covariance)
  lapply(seq_len(n_draws), function(draw) {
    values <- parameter_values(fit$items, free_slopes) +
      drop(stats::rnorm(fit$df) %*% root)
    in_graded_order(fit$items, values, free_slopes)
  })
}

# Noise can make a graded item's steps cross, so they are sorted.
in_graded_order <- function(items, values, free_slopes) {
  free <- t(free_parameters(items, free_slopes))
  is_step <- row(free) <= ncol(items$intercepts) & items$graded[col(free)]
  steps <- which(is_step[free])
  values[steps] <- values[steps][order(col(free)[free][steps], -values[steps])]
  with_parameters(items, values, free_slopes)
}

# ------------------------------------------------------------------------------
# The imputations of lz(), lzstar() and lzpoly().

na_methods <- c("Pairwise", "Hotdeck", "NPModel", "PModel")

# Rows with no response, and items with no parameters, stay as they are.
impute_scores <- function(scores, na_method, scoring) {
  if (na_method == "Pairwise") {
    return(scores)
  }
  items <- which(!is.na(scoring$table[, "a"]))
  n_missing <- rowSums(is.na(scores[, items, drop = FALSE]))
  rows <- which(n_missing > 0L & n_missing < length(items))
  if (length(rows) == 0L) {
    return(scores)
  }
  scores[rows, items] <- if (na_method == "PModel") {
    impute_from_model(scores, rows, scoring)[, items]
  } else {
    impute_from_donors(
      scores[rows, items, drop = FALSE],
      scores[n_missing == 0L, items, drop = FALSE], na_method
    )
  }
  scores
}

impute_from_donors <- function(recipients, complete, na_method) {
  if (nrow(complete) == 0L) {
    abort_irt(c(
      "{.val {na_method}} takes responses from complete respondents, but nobody
       answered every item.",
      i = "Set {.arg NA.method} to {.val Pairwise} or {.val PModel}."
    ))
  }
  by_score <- na_method == "NPModel"
  cpp_impute_from_donors(recipients, complete, by_score, draw_seed())
}

impute_from_model <- function(scores, rows, scoring) {
  theta <- score_lz(scores, scoring)$theta[rows]
  known <- is.finite(theta)
  completed <- scores[rows, , drop = FALSE]
  completed[known, ] <- cpp_impute_from_model(
    completed[known, , drop = FALSE], scoring$items, theta[known], draw_seed()
  )
  completed
}

# `save` is FALSE, TRUE or a path. The default names are those that scripts
# written for PerFit read.
save_scores <- function(scores, save, imputed) {
  if (isFALSE(save)) {
    return(invisible())
  }
  name <- if (imputed) "Datamatrix_imputted.txt" else "Datamatrix_original.txt"
  path <- if (isTRUE(save)) file.path(getwd(), name) else save
  outcome <- tryCatch(
    utils::write.table(scores, path, row.names = FALSE),
    warning = identity, error = identity
  )
  if (inherits(outcome, "condition")) {
    abort_irt("Could not write the scores to {.file {path}}.", parent = outcome)
  }
  inform_irt("Wrote the scores to {.file {path}}.")
}
