# From a table of ratings to the codes that the C++ core works on.

# Names that diagnose_mfrm() gives to columns of its own.
reserved_facet_names <- c(
  "Person", "Observed", "Expected", "Var", "Residual", "StdResidual"
)

# Returns the labels (`persons`, and `levels` by facet), the scale's `range`,
# and for each rating its `person`, its `level` in each facet and `score`. The
# persons' `covariates` and the person of each row of the data come with them.
read_ratings <- function(data, columns, rating_min, rating_max, missing_codes) {
  scores <- read_rating_scores(
    without_rating_codes(data[columns$score], missing_codes),
    rating_min, rating_max
  )
  n_columns <- length(columns$score)
  given <- which(!is.na(scores$values))
  rows <- (given - 1L) %/% n_columns + 1L
  read_labels <- function(name, sorted) {
    read_rating_labels(data[[name]], name, rows, sorted)
  }
  persons <- read_labels(columns$person, sorted = FALSE)
  levels <- lapply(rlang::set_names(columns$facets), read_labels, sorted = TRUE)
  levels[columns$score_facet] <- list(list(
    labels = columns$score, codes = (given - 1L) %% n_columns + 1L
  ))
  others <- as.list(data)[!names(data) %in% unlist(columns)]
  ratings <- list(
    persons = persons$labels,
    levels = lapply(levels, function(x) as_text(x$labels)),
    range = scores$range, person = persons$codes,
    level = lapply(levels, `[[`, "codes"), score = scores$values[given],
    row_person = persons$of_rows,
    covariates = person_columns(others, persons$of_rows)
  )
  ratings$doubts <- scores$doubts %||% doubt_codes(
    side_by_side(ratings$score, ratings$person), "fit_mfrm",
    c(if (is.null(rating_min)) "low", if (is.null(rating_max)) "high")
  )
  Map(warn_letter_case, ratings$levels, names(ratings$levels))
  note_missing_ratings(length(scores$values) - length(given), n_columns)
  note_repeated_ratings(ratings, rows)
  ratings
}

# The columns' names by role. Only several scores have a `score_facet`.
rating_columns <- function(data, person, facets, score, score_facet) {
  if (!are_names(score)) {
    abort_argument("score", "the names of one or more columns", score)
  }
  wide <- length(score) > 1L
  if (wide && length(facets) == 0L) {
    facets <- character()
  } else if (!are_names(facets)) {
    abort_argument("facets", "the names of one or more columns", facets)
  }
  check_distinct_columns(data, c(check_string(person), facets, score))
  check_string(score_facet)
  check_facet_names(facets, if (wide) score_facet)
  list(
    person = person, facets = unname(facets), score = unname(score),
    score_facet = if (wide) score_facet
  )
}

are_names <- function(x) {
  is.character(x) && length(x) > 0L && !anyNA(x) && all(nzchar(x))
}

check_distinct_columns <- function(data, columns) {
  check_columns(data, columns)
  twice <- c(columns[duplicated(columns)], names(data)[duplicated(names(data))])
  if (any(twice %in% columns)) {
    abort_irt("The column name {.val {intersect(twice, columns)}} occurs twice.
               The person, each facet and the score need a column each.")
  }
}

check_facet_names <- function(facets, score_facet) {
  reserved <- intersect(c(facets, score_facet), reserved_facet_names)
  if (length(reserved) > 0L) {
    abort_irt("A facet cannot be called {.val {reserved}}, which names another
               column of the results. Rename it.")
  }
  if (any(tolower(facets) %in% tolower(score_facet))) {
    abort_irt(c(
      "The columns of {.arg score} become the facet {.val {score_facet}}, but
       {.arg facets} has one of that name.",
      i = "Give them another name with {.arg score_facet}."
    ))
  }
}

# The distinct `labels` of a column, and their codes: for all rows (`of_rows`)
# and for the `rows` of the ratings (`codes`).
read_rating_labels <- function(column, name, rows, sorted) {
  if (!is.atomic(column) || NCOL(column) != 1L) {
    abort_irt("Column {.val {name}} is {.cls {class(column)}}, not labels.")
  }
  values <- plain_labels(without_user_missing(column))
  written <- unique(values)
  written <- written[!is.na(written)]
  if (sorted) written <- written[label_order(written, levels(column))]
  trimmed <- trim_labels(written, name)
  labels <- unique(trimmed)
  labels <- labels[!is.na(labels)]
  codes <- match(trimmed, labels)[match(values, written)]
  unlabelled <- unique(rows[is.na(codes[rows])])
  if (length(unlabelled) > 0L) {
    abort_irt(c(
      "Row {unlabelled[1L]} has a score but no {.field {name}}.",
      i = "Fill in the label, or remove the {length(unlabelled)} such row{?s}."
    ))
  }
  list(labels = labels, codes = codes[rows], of_rows = codes)
}

# A factor's own order, or else one that is the same in every locale.
label_order <- function(labels, factor_levels) {
  if (!is.null(factor_levels)) {
    return(order(match(labels, factor_levels)))
  }
  if (is.character(labels)) {
    return(order(enc2utf8(trim_spaces(labels)), method = "radix"))
  }
  order(labels)
}

# A blank label is missing. "NA" is not: it may be a rater's initials.
trim_labels <- function(labels, name) {
  if (!is.character(labels)) {
    return(labels)
  }
  trimmed <- trim_spaces(labels)
  trimmed[trimmed == ""] <- NA
  changed <- unique(trimmed[which(trimmed != labels)])
  if (length(changed) > 0L) {
    inform_irt("Removed the spaces around labels of {.field {name}}, and merged
                those that then agree: {.val {some_of(changed)}}.")
  }
  trimmed
}

# Raters and items may well be told apart by that alone, so they are not merged.
warn_letter_case <- function(labels, name) {
  lower <- tolower(clean_text(as_text(labels)))
  alike <- labels[lower %in% lower[duplicated(lower)]]
  if (length(alike) > 0L) {
    warn_irt(c(
      "These labels of {.field {name}} differ only in letter case, and are kept
       apart: {.val {some_of(alike)}}.",
      i = "To merge them, use {.code data${as_name(name)} <-
           toupper(data${as_name(name)})}."
    ), class = "irtcheck_data_warning")
  }
}

note_missing_ratings <- function(n, n_columns) {
  if (n > 0L && n_columns == 1L) {
    inform_irt("Left out {n} row{?s} with a missing score.")
  } else if (n > 0L) {
    inform_irt("Left out {n} missing score{?s}.")
  }
}

note_repeated_ratings <- function(ratings, rows) {
  keys <- c(list(ratings$person), unname(ratings$level))
  sorted <- do.call(order, keys)
  same <- Reduce(`&`, lapply(keys, function(key) diff(key[sorted]) == 0L))
  repeated <- unique(rows[sorted[-1L][same]])
  if (length(repeated) > 0L) {
    inform_irt(c(
      "{length(repeated)} row{?s} repeat{?s/} the person and facets of an
       earlier one, first row {min(repeated)}.",
      i = "Each counts as a rating of its own. Remove copies, or add the facet
           that tells them apart."
    ))
  }
}

# ------------------------------------------------------------------------------
# Columns of a table of ratings that describe its persons.

# Those `columns` that are the same in all of a person's rows, with one value
# for each person.
person_columns <- function(columns, row_person) {
  plain <- Filter(function(x) is.atomic(x) && is.null(dim(x)), columns)
  values <- lapply(plain, by_rated_person, row_person)
  Filter(function(x) {
    n_values <- length(unique(x))
    n_values > 1L && (is.numeric(x) || n_values <= most_covariate_groups)
  }, values)
}

# NULL if two rows of a person disagree. A missing value disagrees with none.
by_rated_person <- function(column, row_person) {
  persons <- seq_len(max(row_person, na.rm = TRUE))
  stated <- stated_values(column, list(persons = persons, person = row_person))
  if (is_covariate(stated)) column[stated$rows]
}

# ------------------------------------------------------------------------------
# The ratings as the C++ core takes them.

# The facet of each level, when all facets' levels are numbered through.
facet_of_levels <- function(ratings) {
  rep(seq_along(ratings$levels), lengths(ratings$levels))
}

# Each row's level of each facet, in that numbering.
level_numbers <- function(ratings) {
  before <- cumsum(lengths(ratings$levels)) - lengths(ratings$levels)
  do.call(cbind, Map(`+`, ratings$level, before))
}

# The ratings as src/mfrm.cpp takes them, with all codes counting from 0.
rating_design <- function(ratings, config) {
  by_level <- !is.null(config$step_facet)
  list(
    person = ratings$person - 1L,
    scale = rating_scales(ratings, config) - 1L,
    levels = level_numbers(ratings) - 1L,
    facet = facet_of_levels(ratings) - 1L,
    anchor = config$anchor,
    person_anchor = as.double(config$person_anchor),
    floating_facet = floating_facet(ratings, config) - 1L,
    score = ratings$score - ratings$range[1L],
    n_persons = length(ratings$persons),
    n_scales = if (by_level) length(step_levels(ratings, config)) else 1L,
    n_categories = diff(ratings$range) + 1L
  )
}

# The persons' mean is free, so that every facet can sum to 0. Anchored persons
# hand that role to the first facet without anchors. This is its number, or 0.
floating_facet <- function(ratings, config) {
  if (is.null(config$person_anchor)) {
    return(0L)
  }
  anchored <- facet_of_levels(ratings)[!is.na(config$anchor)]
  c(setdiff(seq_along(ratings$levels), anchored), 0L)[1L]
}

# Which set of steps each row uses.
rating_scales <- function(ratings, config) {
  if (is.null(config$step_facet)) {
    return(rep(1L, length(ratings$person)))
  }
  ratings$level[[config$step_facet]]
}

step_levels <- function(ratings, config) {
  if (!is.null(config$step_facet)) ratings$levels[[config$step_facet]]
}
