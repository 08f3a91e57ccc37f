# What all result tables share. A result is a tibble with a class of its own
# and a list of plain facts about the analysis, so it survives saveRDS().

# The layout of stored results and fits. Raise it, and add a migration, when an
# object saved by a release would no longer work as it is.
format_version <- 1L

new_result <- function(columns, class, ...) {
  table <- tibble::as_tibble(columns)
  tibble::new_tibble(
    table,
    info = rlang::list2(
      format_version = format_version, n_rows = nrow(table),
      columns = names(table), ...
    ),
    class = c(class, "irtcheck_result")
  )
}

result_info <- function(x) {
  attr(x, "info", exact = TRUE)
}

field_of_check <- function(check, name, reason = NULL) {
  check[[name]] %||% abort_irt(c(
    "This check has no {.field {name}}.",
    i = if (is.null(reason)) {
      "It was made with {.code causes = FALSE}, by an earlier version, or of a
       model for which none can be given. See {.code ?check_irt}."
    } else {
      "{reason}"
    }
  ), class = "irtcheck_argument_error")
}

# The result, which now knows what its user calls the trait.
with_trait <- function(result, trait) {
  if (!is.null(trait)) attr(result, "info")$trait <- trait
  result
}

# A list whose fields are fixed, so that a misspelt one is an error and not
# NULL. Models, populations, sources and kinds of cause are such records.
new_record <- function(fields, type) {
  structure(fields, class = c(paste0("irtcheck_", type), "irtcheck_record"))
}

with_fields <- function(record, ...) {
  values <- rlang::list2(...)
  record[vapply(names(values), field_position, 1L, record = record)] <- values
  record
}

#' @export
`$.irtcheck_record` <- function(x, name) {
  value <- .subset2(x, name)
  if (is.null(value)) field_position(x, name)
  value
}

#' @export
`$<-.irtcheck_record` <- function(x, name, value) { # nolint
  x[field_position(x, name)] <- list(value)
  x
}

field_position <- function(record, name) {
  position <- match(name, names(record))
  if (is.na(position)) {
    stop("An <", class(record)[1L], "> has no field `", name, "`.")
  }
  position
}
