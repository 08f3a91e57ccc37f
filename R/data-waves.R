# The same persons at several times. Each person has a row of responses for each
# time, and the time is also a covariate.

# More times than this are dates or the like, and are tested as a trend.
most_waves <- 12L

# The fields `time_var`, `time` and `covariates` of an irt_data whose rows have
# these `persons`. `rows` are theirs in the table, for errors.
wave_fields <- function(table, position, persons, covariates,
                        rows = seq_along(persons)) {
  if (is.null(position)) {
    return(list(covariates = covariates))
  }
  name <- colnames(table)[position]
  time <- read_times(table_column(table, position)[rows], name, rows)
  check_once_a_time(persons, time, name, rows)
  values <- sort(unique(time))
  as_covariate <- if (is.factor(time) || length(values) <= most_waves) {
    factor(match(time, values), labels = as.character(values))
  } else {
    as.double(time)
  }
  list(
    time_var = name, time = time,
    covariates = new_table(
      replace(as.list(covariates), name, list(as_covariate))
    )
  )
}

# Numbers and dates as they are, and words as a factor in the order of time.
read_times <- function(column, name, rows) {
  time <- read_covariate(column, name)
  if (anyNA(time)) {
    abort_irt(c(
      "Row {rows[is.na(time)][1L]} has no time in column {.val {name}}.",
      i = "Fill it in, or remove such rows."
    ))
  }
  if (!is.character(time) && !is.factor(time)) {
    return(time)
  }
  labels <- unique(as.character(time))
  labels <- labels[item_order(labels, levels(time))]
  # The alphabet puts "post" before "pre", and factor() follows it.
  if (!is.ordered(column)) {
    check_no_dates(labels, name)
    labels <- labels[order(
      !matches_name(labels, first_time_pattern),
      matches_name(labels, last_time_pattern)
    )]
    if (length(labels) > 1L) {
      inform_irt(c(
        "Took the times of {.field {name}} in this order:
         {.val {some_of(labels, most_waves)}}.",
        i = "For another, make it an ordered factor."
      ), class = "irtcheck_time_message")
    }
  }
  factor(as.character(time), labels)
}

first_time_pattern <-
  "^(pre|before|base|bl$|admission|intake|entry|start|first|initial)"

last_time_pattern <- "^(follow|fu[ _.0-9]|fu$|last|final)"

# Only with the year first does their order as text follow time.
check_no_dates <- function(labels, name) {
  dates <- grep("^[0-9]{1,2}[-/. ][[:alnum:]]+[-/. ][0-9]{2}", labels)
  if (length(dates) > 0L) {
    abort_irt(c(
      "Column {.val {name}} has dates as text, such as
       {.val {labels[dates[1L]]}}.",
      i = "Convert them with {.fn as.Date} and their {.arg format}."
    ))
  }
}

check_once_a_time <- function(persons, time, name, rows) {
  if (any(is_blank(persons))) {
    abort_irt("Row {rows[is_blank(persons)][1L]} has no person label, so its
               times cannot be paired.")
  }
  cell <- pair_codes(persons, unclass(time))
  again <- anyDuplicated(cell)
  if (again > 0L) {
    abort_irt(c(
      "Person {.val {as_text(persons[again])}} has {.field {name}}
       {.val {as.character(time[again])}} twice, in rows
       {rows[match(cell[again], cell)]} and {rows[again]}.",
      i = "Remove copies. If labels restart in each group, paste the group to
           them."
    ))
  }
}

# A code for each row's person, or NULL if no person has several rows.
repeated_persons <- function(responses) {
  persons <- responses[["persons"]]
  if (!is.null(responses[["time"]]) && anyDuplicated(persons) > 0L) {
    match(persons, unique(persons))
  }
}

# "421 persons at 2 times", for the `rows` that count.
count_persons <- function(responses, rows = TRUE) {
  persons <- responses$persons[rows]
  time <- responses[["time"]][rows]
  if (is.null(time)) {
    return(count_of(length(persons), "person"))
  }
  paste(
    count_of(count_distinct(persons), "person"), "at",
    count_of(count_distinct(time), "time")
  )
}

# Of a table with `person`, and perhaps `time`: a label for each row.
row_names <- function(table) {
  labels <- as_text(table$person)
  if (has_columns(table, "time")) paste(labels, "at", table$time) else labels
}

# A table with a row for each of the `responses`, with its `time` after the
# `person`.
with_time <- function(table, responses) {
  if (is.null(responses[["time"]])) {
    return(table)
  }
  table$time <- responses$time
  table[union(c("person", "time"), names(table))]
}
