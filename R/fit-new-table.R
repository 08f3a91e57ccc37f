# A table of other persons, read by what a model knows of its own: its items'
# names, its words, options and times.

read_known_columns <- function(model, data, id, drift) {
  coding <- model$coding
  table <- as_table(data)
  check_not_misread(table)
  labels <- model_columns(model)
  given <- colnames(table)
  request <- list(
    person = if (!is.null(id)) declared_id_column(table, id),
    time = first_or_null(which(given %in% coding[["time_var"]])),
    missing_codes = coding$missing_codes, fixed_items = TRUE
  )
  table <- with_known_times(table, request$time, coding[["times"]])
  long <- known_long_columns(table, request, coding)
  if (is.null(long)) {
    request$person <- request$person %||%
      first_or_null(which(given %in% coding$id))
    check_no_unknown_items(
      item_like_columns(table, c(request$person, request$time), model), model,
      drift
    )
    table <- with_known_words(table, coding$words)
    request$covariates <- rlang::quo(!!setdiff(
      intersect(given, needed_covariates(model)), given[request$person]
    ))
    answers <- function() table_columns(table, which(given %in% labels))
  } else {
    request[c("person", "item_column", "response")] <- as.list(long)
    given <- unique(as_text(plain_labels(table_column(table, long[["item"]]))))
    given <- trim_spaces(given[!is.na(given)])
    check_no_unknown_items(given, model, drift)
    answers <- function() table_columns(table, long[["response"]])
  }
  check_some_item(given, labels)
  items <- intersect(given, labels)
  request$items <- rlang::quo(!!items)
  if (any(items %in% names(coding$key)) && !are_marked(answers(), coding)) {
    request$key <- lapply(rlang::set_names(items), function(item) {
      coding$key[[item]] %||% NA
    })
  }
  responses <- withCallingHandlers(
    read_table(table, row_labels(data), request),
    message = function(said) {
      if (!inherits(said, "irtcheck_time_message")) rlang::cnd_muffle(said)
    }
  )
  check_known_options(responses, coding)
}

# Words that the fit had as its `times` keep their order.
with_known_times <- function(table, position, times) {
  text <- if (!is.null(position) && !is.null(times)) {
    column_text(table_column(table, position))
  }
  if (length(text) > 0L && all(text %in% c(times, NA))) {
    table <- new_table(table_columns(table))
    table[[position]] <- ordered(text, times)
  }
  table
}

# Those of the fit's own table, or else those with the usual names.
known_long_columns <- function(table, request, coding) {
  own <- match(coding[["long_columns"]], colnames(table))
  if (length(own) > 0L && !anyNA(own)) {
    return(rlang::set_names(own, names(usual_long_names)))
  }
  suppressMessages(find_long_columns(table, request))
}

# Whether these columns hold 0 for wrong and 1 for right, where the fit's table
# had options.
are_marked <- function(columns, coding) {
  values <- value_text(unlist(lapply(columns, function(column) {
    column_text(unique(column))
  })))
  values <- setdiff(values, c(NA, value_text(coding$missing_codes %||% NA)))
  options <- coding[["options"]]
  if (length(values) == 0L || !all(values %in% 0:1) || all(options %in% 0:1)) {
    return(FALSE)
  }
  few <- length(values) == 1L || sum(lengths(columns)) < 20L
  if (few && all(values %in% options)) {
    abort_irt(c(
      "These responses are all {in_words(values, and = 'or')}, which may be the
       options chosen, or marks for right and wrong.",
      i = "Pass options as {.code irt_data(data, key = )}, and marks as
           {.code irt_data(data)}."
    ), class = "irtcheck_score_error")
  }
  inform_irt("The fit has a key, but these responses are all 0 or 1, so they
              were taken as wrong and right.")
  TRUE
}

# An option that no item had is most likely a code for no answer.
check_known_options <- function(responses, coding) {
  known <- union(coding[["options"]], unlist(coding$key))
  for (item in if (!is.null(coding[["options"]])) option_items(responses)) {
    chosen <- responses$chosen[[item]]
    new <- setdiff(levels(chosen), known)
    if (length(new) > 0L) {
      abort_irt(c(
        "Item {.val {item}} has the answer {.val {new[1L]}} in row
         {match(new[1L], chosen)}, but the fit knows only the options
         {.val {some_of(sort(known), 12L)}}.",
        i = "Set it to {.code NA} if it means no answer. To have it count as
             wrong, score the table by {.code irt_data(key = )}."
      ), class = "irtcheck_score_error")
    }
  }
  responses
}

first_or_null <- function(x) {
  if (length(x) > 0L) x[[1L]]
}

# The columns of a table that the model's items come from. A split item's has
# several, unless they are to be `distinct`.
model_columns <- function(model, distinct = TRUE) {
  columns <- vapply(item_labels(model$items), function(label) {
    model$coding$splits[[label]]$item %||% label
  }, "", USE.NAMES = FALSE)
  if (distinct) unique(columns) else columns
}

needed_covariates <- function(model) {
  unique(c(
    model[["terms"]]$contrasts$covariate,
    unlist(lapply(model$coding$splits, function(split) names(split$when)))
  ))
}

# Those whose values could be scores. Others, such as names, are ignored.
item_like_columns <- function(table, taken, model) {
  items <- match(model_columns(model), colnames(table))
  others <- setdiff(seq_len(ncol(table)), c(taken, items))
  columns <- table_columns(table, others)
  top <- max(score_range(model$items)$highest) + model$coding$shifted
  known <- c(
    0:top, model$coding[["options"]], unlist(model$coding$words),
    model$coding$missing_codes
  )
  alike <- vapply(columns, function(column) {
    values <- if (is_plain_column(column)) value_text(unique(column))
    !all(is.na(values)) && all(values %in% c(known, NA))
  }, NA)
  # A covariate's name says what it is, as does that of a person's label.
  names(columns)[alike & !matches_name(names(columns), paste0(
    group_code_pattern, "|^(id|person|age|time)$"
  ))]
}

check_no_unknown_items <- function(columns, model, allowed = FALSE) {
  unknown <- setdiff(columns, c(
    model_columns(model), item_labels(model$items), model$coding$left_out,
    needed_covariates(model)
  ))
  if (length(unknown) > 0L && allowed) {
    inform_irt("Left out {.val {some_of(unknown)}}, which the fit does not
                have.")
  } else if (length(unknown) > 0L) {
    abort_irt(c(
      "The fit has no item{?s} {.val {some_of(unknown)}}.",
      i = "Its items are {.val {some_of(model_columns(model))}}. Correct the
           names, or leave other columns out."
    ), class = "irtcheck_unknown_item_error")
  }
}

check_some_item <- function(columns, labels) {
  if (!any(columns %in% labels)) {
    abort_irt(c(
      "No column of the new responses is named after an item of the fit.",
      i = "Items are matched by name, and the fit has {.val {some_of(labels)}}."
    ), class = "irtcheck_unknown_item_error")
  }
}

# A few persons do not use every level, and a file keeps no order of levels.
with_known_words <- function(table, words) {
  for (item in intersect(names(words), colnames(table))) {
    column <- table_column(table, match(item, colnames(table)))
    text <- if (is_text(column)) column_text(column) else as_text(column)
    unknown <- !is.na(column) & !is.na(text) & !text %in% words[[item]]
    if (any(unknown)) {
      abort_irt(
        "Item {.val {item}} has the answer {.val {text[unknown][1L]}}, but in
         the fit it had only {.val {words[[item]]}}.",
        class = "irtcheck_score_error"
      )
    }
    if (is.matrix(table)) table <- new_table(table_columns(table))
    table[[item]] <- ordered(text, words[[item]])
  }
  table
}
