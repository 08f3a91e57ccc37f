#' Posterior draws from any program
#'
#' Lets every check for a `brmsfit` run on a model that you fitted in Stan,
#' JAGS, NIMBLE or elsewhere. Give either the draws of its parameters, or for
#' any other model its posterior predictions.
#'
#' @section Draws of parameters:
#' The logit of a step is `slope * (theta - difficulty)`, and `guessing` is a
#' lower asymptote. This is as fast as the check of a brms fit, and never builds
#' an array of draws by responses.
#'
#' Each may be a plain array with the draws first, an `rvar`, one of the
#' posterior package's formats, an `mcmc.list`, or a matrix with columns such as
#' `theta[1]`. Of several variables, the one that is named like the argument is
#' taken. A plain vector holds values that are the same in every draw.
#'
#' The columns are matched to the persons and items by name. Without names they
#' follow the rows and columns of a wide `response`. In long form, whole numbers
#' in `person` and `item` are positions, as in Stan, and other labels count in
#' the order that [factor()] gives them.
#'
#' @section Predictions:
#' The columns of `epred` must be in the order of `response`. Plain arrays are
#' checked once and never copied.
#'
#' Where the draws do not follow the responses, in either form, a warning says
#' so, and so does every check of them.
#'
#' @param epred Numeric array of category probabilities, draws x rows x
#'   categories, with 0 for categories that an item lacks. For binary items it
#'   may be a draws x rows matrix of the probability of the higher category.
#'   This is what [brms::posterior_epred()] returns. It may be an `rvar`, or in
#'   one of the posterior package's formats, and so may `yrep`.
#' @param yrep Optional numeric matrix of replicated responses, draws x rows, as
#'   from [brms::posterior_predict()]. It is used as it is under
#'   `method = "theta"`. Otherwise replicates are drawn from `epred`.
#' @param response Vector of the observed responses, one per row: numbers,
#'   logicals, or an ordered factor with one level per category. A row whose
#'   response is `NA` takes no part. With parameters it may be a table of
#'   persons by items (see [wide_data]), without `person` and `item`.
#' @param person,item Vectors of labels, one per row.
#' @param lowest Whole number: the code of the first category in `response` and
#'   `yrep`. By default it is 1 for an array and 0 for a matrix. With parameters
#'   it is 0 or 1, as the responses show.
#' @param theta Numeric draws x persons.
#' @param difficulty Numeric draws x items, or draws x items x thresholds with
#'   `NA` for the last thresholds where an item has fewer.
#' @param slope,guessing Numeric draws x items, one value for all items, or
#'   `NULL` for a model without them. `guessing` is for binary items.
#' @param family String, needed with several thresholds: `"acat"` or `"gpcm"`
#'   for a partial credit model, `"cumulative"` or `"grm"` for a graded one, and
#'   `"sratio"` for a sequential one. For a probit link give a brms family, such
#'   as `brms::cumulative("probit")`.
#' @return An object of class `irt_draws`.
#' @seealso [check_irt()], [q3_statistic()], [item_fit()]
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(200, 6)
#' truth <- attr(responses, "truth")
#'
#' # These stand in for a sampler's draws.
#' around <- function(x, sd) t(replicate(200, rnorm(length(x), x, sd)))
#' draws <- irt_draws(
#'   theta = around(truth$abilities, 0.3),
#'   difficulty = around(truth$items$location, 0.1),
#'   response = responses
#' )
#' q3_statistic(draws, method = "conditional")
#' @export
irt_draws <- function(epred, yrep = NULL, response, person, item,
                      lowest = NULL, theta = NULL, difficulty = NULL,
                      slope = NULL, guessing = NULL, family = NULL) {
  given <- list(
    theta = theta, difficulty = difficulty, slope = slope, guessing = guessing
  )
  by_parameters <- missing(epred) && is.null(yrep)
  if (!by_parameters && any(lengths(c(given, list(family))) > 0L)) {
    abort_irt("Give either {.arg epred} or draws of parameters, not both.")
  }
  check_given(c(
    epred = !by_parameters & missing(epred),
    by_parameters & lengths(given[1:2]) == 0L, response = missing(response)
  ))
  wide <- by_parameters && is_wide_table(response)
  absent <- c(person = missing(person), item = missing(item))
  if (wide && !all(absent)) {
    abort_irt("A wide {.arg response} needs no {.arg person} or {.arg item}.")
  }
  check_given(absent & !wide)
  long <- list(response = response)
  if (!wide) long[c("person", "item")] <- list(person, item)
  fields <- if (by_parameters) {
    parameter_draws(given, family, long, lowest)
  } else {
    predicted_draws(epred, yrep, long, lowest)
  }
  structure(c(format_version = format_version, fields), class = "irt_draws")
}

check_given <- function(absent) {
  if (any(absent)) {
    abort_irt("{.arg {names(which(absent))}} must be given, by name.")
  }
}

is_wide_table <- function(x) {
  length(dim(x)) == 2L || inherits(x, "irt_data")
}

predicted_draws <- function(epred, yrep, long, lowest) {
  epred <- check_epred_shape(plain_draws(epred, "epred"))
  yrep <- plain_draws(yrep, "yrep")
  check_row_vectors(ncol(epred), long)
  lowest <- lowest %||% if (is.matrix(epred)) 0L else 1L
  lowest <- check_count(lowest, min = -1e6)
  score <- response_scores(long$response, lowest, n_categories_of(epred))
  support <- scan_probabilities(epred, used = !is.na(score))
  check_yrep(yrep, epred, lowest, used = !is.na(score))
  rows <- labelled_rows(
    score, long$person, long$item, support$top, support$bottom
  )
  draws <- list(
    epred = epred, yrep = yrep, lowest = lowest, rows = widen_to_responses(rows)
  )
  draws$doubts <- doubt_order(rows, "epred", function(used) {
    mean_expectations(epred, used)
  })
  draws$n_chains <- attr(epred, "n_chains")
  draws
}

#' @export
print.irt_draws <- function(x, ...) {
  cat(sprintf(
    "<irt_draws> %s draws of %s responses by %s persons to %s items%s\n",
    big_number(nrow(x[["epred"]] %||% x$parameters$theta)),
    big_number(sum(!is.na(x$rows$score))),
    big_number(length(x$rows$persons)), big_number(length(x$rows$items)),
    if (is.null(x$yrep)) "" else ", with replicates"
  ))
  invisible(x)
}

n_categories_of <- function(epred) {
  if (is.matrix(epred)) 2L else dim(epred)[3L]
}

describe_shape <- function(x) {
  paste(dim(x) %||% length(x), collapse = " x ")
}

check_epred_shape <- function(epred) {
  if (!is.numeric(epred) || !length(dim(epred)) %in% 2:3) {
    abort_argument("epred", "a numeric matrix or 3-dimensional array", epred)
  }
  if (length(epred) == 0L || n_categories_of(epred) < 2L) {
    abort_irt("{.arg epred} is {describe_shape(epred)}, but needs at least one
               draw, one row and two categories.")
  }
  if (!is.double(epred)) storage.mode(epred) <- "double"
  epred
}

# `arg` is what has the `n_rows`.
check_row_vectors <- function(n_rows, vectors, arg = "epred") {
  where <- if (arg == "epred") " in its second dimension" else ""
  for (name in names(vectors)) {
    values <- vectors[[name]]
    if (!is.atomic(values)) abort_argument(name, "a vector", values)
    if (length(values) != n_rows) {
      abort_irt(paste0(
        "{.arg {name}} has {length(values)} value{?s}, but {.arg {arg}} has
         {n_rows} row{?s} of data", where, "."
      ))
    }
    if (name != "response" && anyNA(values)) {
      abort_irt("{.arg {name}} is missing in row {which.max(is.na(values))}.")
    }
  }
}

response_scores <- function(response, lowest, n_categories, arg = "epred") {
  binary <- n_categories == 2L && nlevels(response) == 2L
  if (has_word_levels(response) || binary) {
    return(factor_scores(response, n_categories, arg))
  }
  values <- column_values(response, "response")
  codes <- lowest + seq_len(n_categories) - 1L
  row <- which(!values %in% codes & !is.na(values))[1L]
  if (!is.na(row)) {
    abort_irt(c(
      "{.arg response} is {values[row]} in row {row}, but the categories of
       {.arg {arg}} run from {min(codes)} to {max(codes)}.",
      i = "Set {.arg lowest} to the code of the first category."
    ))
  }
  values - lowest
}

factor_scores <- function(response, n_categories, arg) {
  if (nlevels(response) != n_categories) {
    abort_irt("{.arg response} has {nlevels(response)} levels, but {.arg {arg}}
               has {n_categories} categories.")
  }
  as.integer(response) - 1L
}

# Returns each row's `bottom` and `top` category with any probability.
scan_probabilities <- function(epred, used = TRUE, draw_ids = NULL,
                               what = "`epred`") {
  scan <- cpp_scan_probabilities(epred, ncol(epred))
  row <- which(scan$bad_draw >= 0L & used)[1L]
  if (!is.na(row)) {
    abort_improbable(epred, scan$bad_draw[row] + 1L, row, draw_ids, what)
  }
  scan
}

abort_improbable <- function(epred, draw, row, draw_ids, what) {
  abort_irt(c(
    "{what} must hold probabilities, but for draw {(draw_ids[draw]) %||% draw}
     and row {row} it has {signif(values_at(epred, draw, row), 4)}.",
    i = "They must lie from 0 to 1, and sum to 1 over the categories."
  ))
}

values_at <- function(epred, draw, row) {
  if (is.matrix(epred)) epred[draw, row] else epred[draw, row, ]
}

check_yrep <- function(yrep, epred, lowest, used) {
  if (is.null(yrep)) {
    return()
  }
  if (!is.numeric(yrep)) abort_argument("yrep", "a numeric matrix", yrep)
  if (!identical(unname(dim(yrep)), unname(dim(epred)[1:2]))) {
    abort_irt("{.arg yrep} is {describe_shape(yrep)}, but {.arg epred} is
               {describe_shape(epred)}. Their draws and rows must agree.")
  }
  highest <- lowest + n_categories_of(epred) - 1L
  bad_draw <- cpp_scan_categories(yrep, lowest, highest) + 1L
  row <- which(bad_draw > 0L & used)[1L]
  if (!is.na(row)) {
    abort_irt("{.arg yrep} is {yrep[bad_draw[row], row]} for draw
               {bad_draw[row]} and row {row}, but the categories run from
               {lowest} to {highest}.")
  }
}

# A response with probability 0 stays within its row's range, where it counts as
# an extreme residual. Every row has at least two categories.
widen_to_responses <- function(rows) {
  rows$top <- pmax(rows$top, rows$score, 1L, na.rm = TRUE)
  rows$bottom <- pmin(rows$bottom, rows$score, na.rm = TRUE)
  rows
}

# ------------------------------------------------------------------------------

#' A small brms fit to try the checks on
#'
#' A partial credit model with 400 posterior draws, fitted with Stan as
#' `brm(response | thres(gr = item) ~ 1 + (1 | id), family = acat())`. It needs
#' brms, but compiles nothing.
#'
#' The data are from [simulate_responses()]: 200 persons and 8 items of four
#' categories, with known faults. Items 2 and 5 are locally dependent, item 7 is
#' too noisy, and persons 1, 2 and 3 answered at random.
#'
#' @return A `brmsfit`, without its compiled model.
#' @examplesIf requireNamespace("brms", quietly = TRUE)
#' check_irt(irt_example_fit())
#' @export
irt_example_fit <- function() {
  check_installed("brms", "to load the example fit")
  readRDS(system.file("extdata", "example-fit.rds", package = "irtcheck"))
}
