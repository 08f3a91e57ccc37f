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
