# Rows that are there twice, and columns that copy another.

# A short test has equal rows by chance, so each sign below is one that chance
# does not give. `unit` is "row", or "person" for a long table.
doubt_copied_rows <- function(scores, unit) {
  if (nrow(scores) < 10L || ncol(scores) < 3L) {
    return(NULL)
  }
  keys <- row_keys(scores)
  first <- match(keys$key, keys$key)
  if (all(first == seq_along(first))) {
    return(NULL)
  }
  copies <- pasted_block(first) %||% even_copies(first) %||%
    lonely_copies(scores, keys, first)
  if (length(copies$rows) > 0L) {
    doubt(
      "{big_number(length(copies$rows))} {unit}s repeat the answers of earlier
       ones, as {unit} {copies$rows[1L]} does those of {unit} {copies$of}. That
       is far more than chance gives, and copies make false misfit.",
      if (unit == "row") cure_copied_rows(copies$rows) else "Remove the copies."
    )
  }
}

cure_copied_rows <- function(rows) {
  code <- positions_code(rows)
  if (nchar(code) <= 60L) {
    return(sprintf("Remove them, as in {.code data[-%s, ]}.", code))
  }
  "Remove the copies by their ids. {.code unique(data)} does that, but without a
   column of ids it also drops the persons who agree by chance."
}

# A `key` for each row, which is a weighted sum that is exact in a double.
row_keys <- function(scores) {
  span <- max(scores, na.rm = TRUE) + 1
  weights <- floor(
    cpp_uniforms(0, 0L, 0L, ncol(scores)) * 2^52 / (span + 1) / ncol(scores)
  )
  if (anyNA(scores)) scores[is.na(scores)] <- span
  list(key = drop(scores %*% weights), weights = weights, span = span)
}

# Each of these takes the `first` row that has each row's answers, and returns
# the `rows` that are copies and what the first of them is a copy `of`.

# A run of rows that repeats an earlier run, in which too many patterns are rare
# for that to happen anywhere by chance.
pasted_block <- function(first) {
  n <- length(first)
  surprise <- log(n / tabulate(first, n))[first]
  lag <- seq_len(n) - first
  rare <- which(lag > 0L & surprise >= stats::median(surprise[lag > 0L]))
  for (lag in utils::head(order(-tabulate(lag[rare], n)), 3L)) {
    later <- lag + seq_len(n - lag)
    same <- later[first[later] == first[later - lag]]
    run <- cumsum(diff(c(-1L, same)) > 1L)
    # A sorted table has runs of one pattern, and in each group the same order.
    changed <- first[same] != first[same - 1L]
    evidence <- sum_by(surprise[same] * changed, run, max(run, 0L))
    if (any(evidence > 2 * log(n) + 30)) {
      rows <- same[evidence[run] > 2 * log(n) + 30]
      return(list(rows = rows, of = rows[1L] - lag))
    }
  }
  NULL
}

# Every one of many patterns occurs an even number of times, or a multiple of 3.
even_copies <- function(first) {
  counts <- tabulate(first)[unique(first)]
  times <- Find(function(times) all(counts %% times == 0L), 2:3)
  if (length(counts) >= 14L && !is.null(times)) {
    rows <- which(count_occurrences(first) %% times != 1L)
    list(rows = rows, of = first[rows[1L]])
  }
}

# By chance, two rows differ in one answer at least twice as often as in none.
# So among the patterns with just one such neighbour, few have it exactly alike.
# Those who give one answer throughout do agree more, and do not count.
lonely_copies <- function(scores, keys, first) {
  counts <- tabulate(first, length(first))
  rows <- which(counts %in% 1:2)
  most <- ceiling(2e5 / ncol(scores) / keys$span)
  rows <- rows[sample_rows(as.matrix(rows), most)]
  own <- scores[rows, , drop = FALSE]
  varied <- rowSums(!is.na(own)) >= 5L &
    rowSums((own - rowMeans(own, na.rm = TRUE))^2, na.rm = TRUE) > 0
  if (sum(varied & counts[rows] == 2L) < 7L) {
    return(NULL)
  }
  weights <- keys$weights[col(own)]
  near <- Reduce(`+`, lapply(seq_len(keys$span) - 1L, function(score) {
    other <- match(keys$key[rows] + (score - own) * weights, keys$key)
    rowSums(counts[other] * (own != score), na.rm = TRUE)
  }))
  twins <- rows[varied & counts[rows] == 2L & near == 0]
  n_lonely <- length(twins) + sum(varied & counts[rows] == 1L & near == 1)
  if (stats::pbinom(length(twins) - 1, n_lonely, 1 / 3, FALSE) < 5e-4) {
    copies <- which(first %in% twins & first != seq_along(first))
    list(rows = copies, of = first[copies[1L]])
  }
}

# Two items agree by chance where hardly anyone departs from their usual score.
fewest_telling_rows <- 20L

# A copy may be mirrored or recoded, as long as each value stands for one.
doubt_copied_columns <- function(scores) {
  sample <- scores[sample_rows(scores, 300L), , drop = FALSE]
  complete <- stats::complete.cases(sample)
  if (sum(complete) >= 50L) sample <- sample[complete, , drop = FALSE]
  shapes <- lapply(matrix_columns(sample), function(x) match(x, x))
  original <- vctrs::vec_duplicate_id(shapes)
  copies <- Filter(function(column) {
    is_recoding(scores[, column], scores[, original[column]])
  }, which(original != seq_along(original)))
  if (length(copies) > 0L) {
    original <- colnames(scores)[original[copies]]
    copies <- colnames(scores)[copies]
    doubt(
      "{.val {some_of(copies)}} {cli::qty(length(copies))}cop{?ies/y}
       {.val {some_of(original)}} in every row. An item that
       counts twice makes the others seem to misfit.",
      "Leave {cli::qty(length(copies))}{?it/them} out with {.arg items} of
       {.fn irt_data}, or remove the column{?s}, as in
       {.code {without_columns_code(copies)}}."
    )
  }
}

is_recoding <- function(first, second) {
  both <- !is.na(first) & !is.na(second)
  shape <- match(first[both], first[both])
  identical(shape, match(second[both], second[both])) &&
    sum(both) - max(tabulate(shape), 0L) >= fewest_telling_rows
}
