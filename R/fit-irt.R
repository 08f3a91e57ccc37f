#' Fit an item response model to wide data
#'
#' `"rasch"` fits the Rasch model, or the partial credit model where items have
#' more than two categories, by conditional maximum likelihood. Missing
#' responses are allowed. The log-odds of category k against k - 1 are
#' theta - b\[k\], and the thresholds b average 0.
#'
#' An item with one observed category is left out, and a category that nobody
#' chose gets probability 0, so that the thresholds around it are infinite. A
#' message names each. Data for which no finite estimates exist, because they
#' are disconnected or ill-conditioned (Fischer 1981), get an error naming the
#' items.
#'
#' @param data A matrix or data frame of responses; see [wide_data].
#' @param model String naming the model.
#' @inheritParams wide_data
#' @return An `irt_fit`. `coef()` gives a tibble with one row per item: the
#'   slope `a`, the thresholds (`b`, or `b1`, `b2`, ...) and their standard
#'   errors (`se_b`, or `se_b1`, ...). `logLik()` gives the conditional
#'   log-likelihood.
#' @references Fischer, G. H. (1981). On the existence and uniqueness of
#'   maximum-likelihood estimates in the Rasch model. *Psychometrika, 46*,
#'   59-77.
#' @examples
#' set.seed(1)
#' responses <- outer(rnorm(200), -2:2, "-") + rlogis(1000) > 0
#' fit <- fit_irt(responses)
#' coef(fit)
#' @export
fit_irt <- function(data, model = "rasch", id = NULL, max_score = NULL) {
  model <- check_choice(model, "rasch")
  fit_responses(read_responses(data, id, max_score), model)
}

fit_responses <- function(responses, model = "rasch") {
  responses <- without_constant_items(responses)
  name_unused_categories(responses)
  structure(
    c(
      list(format_version = format_version, model = model),
      list(responses = responses), estimate_rasch(responses)
    ),
    class = "irt_fit"
  )
}

# A fit as it is, or the Rasch fit of wide data.
as_irt_fit <- function(x, id = NULL, max_score = NULL) {
  if (inherits(x, "irt_fit")) x else fit_irt(x, "rasch", id, max_score)
}

without_constant_items <- function(responses) {
  constant <- apply(responses$scores, 2L, function(x) {
    min(x, Inf, na.rm = TRUE) >= max(x, -Inf, na.rm = TRUE)
  })
  if (sum(!constant) < 2L) {
    abort_irt("A fit needs at least two items whose responses vary, but the
               data have {sum(!constant)}.")
  }
  if (any(constant)) {
    inform_irt("Left out {.val {some_of(names(which(constant)))}}, on which
                everyone has the same score.")
  }
  keep_items(responses, !constant)
}

name_unused_categories <- function(responses) {
  counts <- category_counts(responses$scores)
  unused <- which(t(counts == 0L & col(counts) <= responses$max_score), TRUE)
  if (nrow(unused) > 0L) {
    inform_irt(
      "Nobody chose
       {name_categories(rownames(counts)[unused[, 2L]], unused[, 1L] - 1L)}.
       Such a category gets probability 0."
    )
  }
}

#' @export
coef.irt_fit <- function(object, ...) {
  steps <- ncol(object$thresholds)
  names <- if (steps == 1L) "b" else paste0("b", seq_len(steps))
  columns <- cbind(object$slopes, object$thresholds, object$threshold_se)
  colnames(columns) <- c("a", names, paste0("se_", names))
  tibble::as_tibble(columns, rownames = "item")
}

#' @export
logLik.irt_fit <- function(object, ...) {
  structure(
    object$log_lik,
    df = object$df, nobs = nrow(object$responses$scores), class = "logLik"
  )
}

#' @export
print.irt_fit <- function(x, ...) {
  print_notes(sprintf(
    "%s by conditional maximum likelihood: %s persons, %d items.
     Log-likelihood %.2f with %d parameters.",
    if (ncol(x$thresholds) == 1L) "Rasch model" else "Partial credit model",
    big_number(nrow(x$responses$scores)), nrow(x$thresholds), x$log_lik, x$df
  ))
  print(stats::coef(x), ...)
  invisible(x)
}
