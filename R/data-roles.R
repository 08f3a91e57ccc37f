# Which columns of a wide table are items, and what the others are.

usual_covariate_pattern <- paste0(
  "^((age|sex|gender|male|female|grade|group|educ|education|school|class|",
  "cohort|country|region|site|nationality|ethnicity|race|ses|booklet|wave)",
  "([ _.]?(id|code|group|grp|cat|level|years))?|cov_[a-z].*)$"
)

most_covariate_words <- 20L

# The positions of the `items`, the `covariates` and the labels (`id`), and why
# each other column is `left_out`. `items` is the user's choice, or NULL.
assign_roles <- function(table, items, request) {
  names <- colnames(table)
  id <- request[["person"]]
  covariates <- select_columns(request$covariates, table, "covariates")
  time <- request[["time"]]
  covariates <- covariates[!covariates %in% time]
  check_one_role(names, items, covariates, c(id, time))
  free <- setdiff(seq_along(names), c(items, covariates, id, time))
  n_items <- request$n_items %||% length(request$key)
  if (is.null(id) && (!is.null(items) || n_items != length(free))) {
    id <- guess_id_column(table, free[!names[free] %in% names(request$key)])
    free <- setdiff(free, id)
  }
  roles <- list(items = items, covariates = covariates, id = id)
  if (!is.null(items)) {
    roles$left_out <- not_chosen(names[free])
  } else if (n_items == length(free)) {
    roles$items <- free
  } else {
    roles <- guess_roles(table, free, roles, request)
  }
  roles
}

check_one_role <- function(names, items, covariates, id) {
  chosen <- c(items, covariates, id)
  twice <- names[chosen[duplicated(chosen)]]
  if (length(twice) > 0L) {
    abort_irt(
      "{.val {some_of(twice)}} can be only one of these: an item, a covariate,
       the person labels, the time.",
      class = "irtcheck_argument_error"
    )
  }
}

not_chosen <- function(names) {
  because(names, "not chosen")
}

because <- function(names, reason) {
  if (length(names) > 0L) rlang::set_names(rep(reason, length(names)), names)
}

# Completes the `roles` with a guess at each of the `free` columns.
guess_roles <- function(table, free, roles, request) {
  names <- colnames(table)
  records <- find_records(table, free[!names[free] %in% names(request$key)])
  recorded <- free[names[free] %in% names(records)]
  free <- setdiff(free, recorded)
  rest <- without_codes(table_subset(table, free), request$missing_codes)$table
  words <- holds_few_words(rest, request$key)
  yes_no <- words
  yes_no[words] <- lengths(lapply(
    table_columns(rest, which(words)), yes_no_pair
  )) > 0L
  # Among q1 to q8, a q9 of words is an item too.
  words <- words & !is_named_like(colnames(rest), colnames(rest)[!words])
  covariates <- (words | has_covariate_name(rest)) &
    !colnames(rest) %in% names(request$key)
  if (sum(!covariates) < 2L) covariates[] <- FALSE
  left_out <- c(
    records, find_non_items(table_subset(rest, which(!covariates)), request)
  )
  roles$items <- free[!covariates & !names[free] %in% names(left_out)]
  roles$covariates <- c(roles$covariates, free[covariates])
  roles$left_out <- left_out
  overrulable <- c(
    free[!(covariates & words & !yes_no)],
    recorded[vapply(table_columns(table, recorded), could_be_scores, NA)]
  )
  no_items <- setdiff(seq_along(names), overrulable)
  announce_set_aside(names[free[covariates]], left_out, names[no_items])
  roles
}

# Whether each name differs from two of the `others` only in its number.
is_named_like <- function(names, others) {
  stem <- function(x) {
    numbered <- grepl("[0-9]", x, useBytes = TRUE)
    ifelse(numbered, sub("[0-9].*", "", x, useBytes = TRUE), NA)
  }
  stems <- stem(others)
  # R calls any column without a name V1 or X1.
  stem(names) %in% setdiff(stems[duplicated(stems)], c(NA, "V", "X"))
}

# What REDCap, Qualtrics, LimeSurvey and Google Forms note of each respondent.
record_pattern <- paste0(
  "^(finished|(informed[ _.]?)?consent(ed|[ _.]?(yn|given|form))?|",
  "redcap_.*|(.*[ _.])?timestamp|(start|end|recorded|submit)[ _.]?date|",
  "datestamp|ip[ _.]?address|ipaddr|duration[ _.(]+in[ _.]seconds[.)]?|",
  "recipient(lastname|firstname|email)|external(data)?reference|",
  "location(latitude|longitude)|distributionchannel|userlanguage|",
  "startlanguage|lastpage|q_(recaptcha|relevantid|ballotbox|totalduration).*)$"
)

# Items have these names too, so they count only in an export.
export_pattern <- "^(status|progress|seed|.*_complete)$"

# By name, why each of the `free` columns that is no question is left out.
find_records <- function(table, free) {
  names <- colnames(table)
  is_export <- any(matches_name(names, record_pattern), "record_id" %in% names)
  kept <- matches_name(names[free], record_pattern) |
    (is_export & matches_name(names[free], export_pattern))
  ids <- free[matches_name(names[free], usual_id_pattern)]
  ids <- ids[vapply(table_columns(table, ids), tells_rows_apart, NA)]
  if (sum(!kept) - length(ids) < 2L) {
    return(NULL)
  }
  note_refusals(table_columns(table, free[kept]))
  c(
    because(names[free[kept]], "a record of the survey, not a question"),
    because(names[ids], "a second column of ids")
  )
}

note_refusals <- function(records) {
  asked <- matches_name(names(records), "consent|^finished$")
  for (name in names(records)[asked]) {
    said <- text_in_lower_case(records[[name]])
    n <- sum(said %in% c("0", "no", "false"))
    if (n > 0L) {
      inform_irt("{n} row{?s} with a no in {.val {name}} {cli::qty(n)}stay{?s/}
                  in the data. Remove {?it/them} first if {?it/they} should not
                  count.")
    }
  }
}

has_covariate_name <- function(table) {
  named <- matches_name(colnames(table), usual_covariate_pattern)
  named[named] <- vapply(table_columns(table, which(named)), function(column) {
    is_plain_column(column) && !all(is_blank(column))
  }, NA)
  named
}

could_be_scores <- function(column) {
  few <- is_plain_numbers(column) && all(column %in% c(0:10, NA))
  few || !is.null(yes_no_pair(column))
}

# Words that include a right answer are answers. Without a key, words in most of
# the columns are the items' categories, which have no known order.
holds_few_words <- function(table, key) {
  if (is.matrix(table)) {
    return(logical(ncol(table)))
  }
  answers <- tolower(column_text(unlist(key)))
  words <- vapply(table, function(column) {
    text <- if (is_text(column)) stats::na.omit(column_text(unique(column)))
    length(text) %in% seq_len(most_covariate_words) && all(is_word(text)) &&
      !any(tolower(text) %in% answers)
  }, NA, USE.NAMES = FALSE)
  unnamed <- !matches_name(colnames(table), usual_covariate_pattern)
  words & (!is.null(key) || sum(words & unnamed) <= sum(!words & unnamed))
}

# By name, why each column that is no item is left out.
find_non_items <- function(table, request) {
  names <- colnames(table)
  if (is.null(request$key)) {
    return(because(find_totals(table), "a sum or mean of other columns"))
  }
  if (rlang::is_named(request$key) && any(names %in% names(request$key))) {
    return(because(setdiff(names, names(request$key)), "not in the key"))
  }
  because(names[matches_name(names, total_pattern)], "named like a total")
}

# `no_items` are the columns that the overruling call must still leave out.
announce_set_aside <- function(covariates, left_out, no_items) {
  if (length(covariates) + length(left_out) > 0L) {
    inform_irt(c(
      set_aside_lines(covariates, left_out),
      i = "To overrule this, name the items, as in
           {.code irt_data(data, items = {all_but_code(no_items)})}."
    ), class = "irtcheck_set_aside")
  }
}

# ------------------------------------------------------------------------------
# Who the rows of a wide table are.

usual_id_pattern <- paste0(
  "^(p?id|(person|subject|subj|student|pupil|respondent|participant|examinee|",
  "patient|case|record)[ _.]?(id|no|nr|number)?|",
  "(response|study|user|redcap|submission)[ _.]?id)$"
)

# The position of the column of person labels among the `candidates`, or NULL.
guess_id_column <- function(table, candidates) {
  if (ncol(table) == 1L) {
    return(NULL)
  }
  names <- colnames(table)
  named <- candidates[matches_name(names[candidates], usual_id_pattern)]
  found <- named[vapply(table_columns(table, named), tells_rows_apart, NA)]
  # An export has its own ids beside those of the study.
  found <- utils::head(found, 1L)
  if (length(found) == 0L && !is.matrix(table)) {
    columns <- table_columns(table, candidates)
    found <- candidates[vapply(columns, looks_like_labels, NA)]
  }
  if (length(found) != 1L) {
    return(NULL)
  }
  inform_irt("Took column {.val {names[found]}} as the person labels.")
  found
}

# Whether a column that is named like the labels is not an item by that name.
tells_rows_apart <- function(column) {
  numbered <- length(column) > 3L &&
    identical(column_numbers(column), as.double(seq_along(column)))
  is_plain_column(column) &&
    (numbered || count_distinct(column) > most_usual_categories ||
      looks_like_labels(column) || is_long_numbers(column))
}

is_long_numbers <- function(column) {
  isTRUE(all(column_numbers(column) > highest_plausible_score))
}

declared_id_column <- function(table, id) {
  choices <- if (is.numeric(id)) seq_len(ncol(table)) else colnames(table)
  if (length(id) != 1L || !is.atomic(id) || !id %in% choices) {
    abort_argument("id", "the name or position of one column", id)
  }
  if (ncol(table) == 1L) {
    abort_irt("The table has no column besides the person labels.")
  }
  match(id, choices)
}

# Distinct text that cannot be scores: words, padded digits or long numbers.
looks_like_labels <- function(column) {
  if (!is_text(column)) {
    return(FALSE)
  }
  text <- as.character(without_user_missing(column))
  if (anyDuplicated(text, incomparables = c(NA, "")) > 0L) {
    return(FALSE)
  }
  text <- clean_text(text)
  mean(is.na(text)) < 0.5 && cannot_be_scores(text[!is.na(text)])
}

cannot_be_scores <- function(distinct_text) {
  values <- parse_digits(distinct_text)
  length(values) >= serial_length || anyNA(values) ||
    any(values > highest_plausible_score | grepl("^0[0-9]", distinct_text))
}

row_labels <- function(data) {
  names <- if (is.matrix(data)) rownames(data) else attr(data, "row.names")
  names %||% seq_len(nrow(data))
}

# Labels may repeat if the rows are `timed`.
person_labels <- function(column, timed = FALSE) {
  labels <- plain_labels(column)
  repeated <- unique(labels[duplicated(labels)])
  repeated <- repeated[!is_blank(repeated)]
  if (length(repeated) > 0L && !timed) {
    warn_irt(c(
      "Several rows have the person label {.val {some_of(repeated)}}.",
      i = "Each row counts as a person of its own. For the same persons at
           several times, use {.code irt_data(time_var = )}."
    ))
  }
  if (timed) trim_labels(labels, "person") else labels
}
