# What a rater can be biased towards: the levels of the other facets, and groups
# of persons.

# A number with more values than this is split at its median.
most_numeric_groups <- 6L

# A list by name. Each has its `labels`, each rating's `code` (or NA), and
# whether it is a `covariate`.
rating_groupings <- function(fit, facet, by) {
  ratings <- fit$ratings
  others <- setdiff(names(ratings$levels), facet)
  facets <- lapply(rlang::set_names(others), function(other) {
    list(
      labels = ratings$levels[[other]], code = ratings$level[[other]],
      covariate = FALSE
    )
  })
  covariates <- rated_covariates(ratings, by)
  covariates <- Map(function(value, name) {
    groups <- covariate_groups(value, name)
    list(
      labels = groups$labels, code = groups$code[ratings$person],
      covariate = TRUE
    )
  }, covariates, names(covariates))
  names(covariates) <- utils::tail(
    make.unique(c(others, names(covariates))), length(covariates)
  )
  c(facets, covariates)
}

# A named list, with one value for each person.
rated_covariates <- function(ratings, by) {
  if (is.null(by)) {
    return(list())
  }
  known <- ratings$covariates
  names_columns <- is.character(by) &&
    (all(by %in% names(known)) || length(by) < min(length(ratings$persons), 10))
  values <- if (names_columns) {
    known[check_rated_covariates(unique(by), names(known))]
  } else if (is.data.frame(by)) {
    as.list(by)
  } else {
    list(by = by)
  }
  values <- Map(one_per_rated_person, values, names(values), list(ratings))
  Map(with_codes_as_groups, values, names(values))
}

check_rated_covariates <- function(by, known) {
  unknown <- setdiff(by, known)
  if (length(unknown) > 0L) {
    abort_irt(c(
      "{.arg by} names {.val {unknown}}, which the fit does not have as a
       covariate.",
      i = if (length(known) > 0L) "It has {.val {some_of(known)}}.",
      i = "A covariate is a column of the ratings that is the same in all of a
           person's rows. The other facets are tested without {.arg by}."
    ), class = "irtcheck_argument_error")
  }
  by
}

one_per_rated_person <- function(value, name, ratings) {
  value <- read_covariate(value, name)
  persons <- ratings$persons
  if (length(value) == length(ratings$row_person)) {
    rows <- list(persons = persons, person = ratings$row_person)
    return(one_per_person(value, name, list(rows = rows)))
  }
  if (length(value) != length(persons)) {
    abort_irt(c(
      "{.field {name}} has {length(value)} value{?s}, but there are
       {length(persons)} persons.",
      i = "Give one for each row of the ratings' table, or of
           {.code fit$facets$person}."
    ), class = "irtcheck_argument_error")
  }
  value
}

covariate_groups <- function(value, name) {
  distinct <- unique(value[!is.na(value)])
  if (length(distinct) < 2L) {
    abort_irt("{.field {name}} does not vary, so it makes no groups.")
  }
  if (is.numeric(value) && length(distinct) > most_numeric_groups) {
    cut <- stats::quantile(value, 0.5, na.rm = TRUE, type = 1L, names = FALSE)
    cut <- min(cut, max(distinct[distinct < max(distinct)]))
    labels <- paste(c("up to", "over"), format(cut, digits = 4L))
    inform_irt(c(
      "Split {.field {name}} at its median: {labels}.",
      i = "If its values are codes of groups, make it a factor."
    ))
    return(list(labels = labels, code = 1L + (value > cut)))
  }
  distinct <- distinct[label_order(distinct, levels(value))]
  list(labels = as_text(distinct), code = match(value, distinct))
}
