# How an irt_data shows.

#' @rdname irt_data
#' @export
print.irt_data <- function(x, ...) {
  print_notes(sprintf(
    "Responses of %s to %s; %s missing.",
    count_persons(x), count_of(count_items(x), "item"),
    share_missing(joined_scores(x))
  ))
  print(item_ranges(x), ...)
  print_notes(c(
    column_notes(x), coding_notes(x), sprintf("Caution: %s", x[["doubts"]])
  ))
  invisible(x)
}

share_missing <- function(scores) {
  if (!anyNA(scores)) {
    return("none")
  }
  paste0(signif(100 * mean(is.na(scores)), 2L), "%")
}

# `coded` gives the lowest and the highest score as they were in the table.
item_ranges <- function(x) {
  items <- colnames(x$scores)
  highest <- unname(x$max_score)
  lowest <- unname(apply(x$scores, 2L, min, max(highest), na.rm = TRUE))
  ranges <- tibble::tibble(
    item = items, n = as.integer(colSums(!is.na(x$scores))),
    lowest = lowest, highest = highest,
    coded = paste(
      own_coding(x, items, lowest), "to", own_coding(x, items, highest)
    )
  )
  keyed <- match(names(x$key), items, 0L)
  ranges$coded[keyed] <- paste("key", vapply(x$key[keyed > 0L], toString, ""))
  ranges
}

column_notes <- function(x) {
  reasons <- unique(x$left_out)
  c(
    if (!is.null(x$long_columns)) {
      do.call(sprintf, c(
        list("Read as long: persons in %s, items in %s, responses in %s."),
        unname(x$long_columns)
      ))
    },
    listing("Person labels", x$column_names[x$id_column]),
    listing(
      sprintf("Times in %s", x[["time_var"]]),
      as.character(sort(unique(x[["time"]])))
    ),
    listing("Covariates", setdiff(names(x$covariates), x[["time_var"]])),
    unlist(lapply(reasons, function(reason) {
      heading <- sprintf("Left out (%s)", reason)
      listing(heading, names(which(x$left_out == reason)))
    })),
    listing("Dropped (nobody answered)", x$unanswered)
  )
}

coding_notes <- function(x) {
  codes <- x$missing_codes
  items <- function(field) {
    if (all(colnames(x$scores) %in% names(field))) "all items" else names(field)
  }
  c(
    listing("Set to missing", sprintf(
      "%s (%s)", names(codes), vapply(codes, count_of, "", "response")
    )),
    listing("Scored by the key", items(x$key)),
    listing("Scored by their ordered levels", items(x$words)),
    listing("Reversed", items(x$reversed)),
    if (isTRUE(x$shifted)) "Scores were shifted from 1 to start at 0.",
    sprintf("Its model is \"%s\", unless another is named.", x[["model"]])
  )
}

listing <- function(heading, labels) {
  if (length(labels) > 0L) paste0(heading, ": ", list_labels(labels, 30L), ".")
}
