#' Find items that work differently across groups
#'
#' An item has differential item functioning (DIF) if equally able persons
#' answer it differently according to their gender, language, age or another
#' covariate. A difference between the groups' abilities is no DIF.
#'
#' Each item's residuals, given the total score, are set against the covariate
#' among persons with about the same total. One biased item distorts the total,
#' and so makes artificial DIF in the rest (Andrich and Hagquist 2012). So each
#' item is compared with the median item, and the test goes in steps: the worst
#' item is flagged and leaves the total, the model is fitted again, and the rest
#' are tested anew. This assumes that most items have no DIF.
#'
#' The groups of a marginal fit each get their own mean and SD of ability in the
#' replicates. Draws are not refitted; if their model has slopes or the design
#' is routed, let the model's abilities differ by the covariate.
#'
#' Each covariate is tested by itself, so DIF for one may show for another that
#' goes with it. Persons with a missing value are left out of that covariate's
#' test alone, as are groups of fewer than ten, with a message.
#'
#' Where persons were measured several times (see [irt_data()]), the time is a
#' covariate like any other. People tend to repeat their own answers, which
#' makes a comparison of times surer than one of separate samples, and one of
#' groups less sure. The tests and standard errors allow for both, by summing
#' each person's residuals over their times.
#'
#' @section Drift from a calibration:
#' `dif_test(x, against = fit)` asks whether items work in new responses as they
#' did in a [fit_irt()] or [repair_model()], which may be without its responses
#' ([drop_responses()]). `x` is read as by [predict()][predict.irt_fit], and its
#' other items are left out. A rare category that the fit has no parameters for
#' counts as the nearest, with a message.
#'
#' The new persons get their own mean and SD of ability, and their own shape of
#' distribution if it does not look normal. Each item then has a score test of a
#' shift in its logits, whose variance includes the calibration's own error, and
#' grows for an item that is noisier than the model has it. The worst item is
#' flagged and set free, and the rest are tested anew; likewise for a change of
#' slope. Nothing is simulated. `covariate` is `"sample"`, `harder_for` is
#' `"new"` or `"calibration"`, and `effect` is in the model's own logits, which
#' for a graded model are cumulative. `p_slope` is `NA` unless the model has
#' slopes.
#'
#' If all items drifted alike, that cannot be told from a change in ability.
#' Give the result to `fit_irt(anchors = )` to put new items on the old scale.
#'
#' @inheritParams item_fit
#' @param against `NULL`, or a fit of earlier responses, to test for drift. It
#'   may be whatever [score_table()] takes.
#' @param by The covariates: names of columns of the data, or a vector or data
#'   frame with a value for each person, in their order. `NULL` takes all the
#'   covariates of an [irt_data()]. A covariate is a factor, text or a number.
#'   Numbers are groups if there are just two, or up to 50 whole ones under a
#'   name such as `country`, `school`, `grade` or `site_id`. Others are tested
#'   for a linear trend, so make other codes a factor; the result says which was
#'   done. A bare vector is called `group`, or `value` if it is a number.
#' @return A tibble with one row per item and covariate:
#'   * `item`, `covariate`.
#'   * `effect`, `se`: how much harder the item is than the items without DIF
#'     make it, in logits (the log odds of a score against the one below). For
#'     two groups it is the second's difficulty less the first's, for more
#'     groups their range, and for a number the change per SD.
#'   * `harder_for`: the group for which the item is hardest, or `"higher"` or
#'     `"lower"` values of a number.
#'   * `p`, and `p_adj`, which allows for all items and covariates.
#'   * `flagged`: whether `p_adj` is at most 0.05.
#'   * `p_slope`: likewise adjusted, the test of non-uniform DIF, whose size
#'     changes with ability.
#'
#'   `print()` says how much of the groups' difference the flagged items account
#'   for, and `plot()` draws the effects: with three or more groups, each one's
#'   against their mean.
#' @references Andrich, D., and Hagquist, C. (2012). Real and artificial
#'   differential item functioning. *Journal of Educational and Behavioral
#'   Statistics, 37*, 387-416.
#' @seealso [item_curves()] for each group's curves.
#' @examples
#' set.seed(1)
#' group <- rep(c("a", "b"), 400)
#' logits <- outer(rnorm(800), seq(-1, 1, length.out = 8), "-")
#' logits[group == "b", 3] <- logits[group == "b", 3] - 0.9
#' dif <- dif_test(logits + rlogis(6400) > 0, by = group, iterations = 200)
#' dif
#' plot(dif)
#' @export
dif_test <- function(x, by = NULL, ...) {
  UseMethod("dif_test")
}

#' @rdname dif_test
#' @export
dif_test.default <- function(x, by = NULL, iterations = 1000, model = NULL,
                             id = NULL, max_score = NULL,
                             cores = getOption("mc.cores", 1), future = FALSE,
                             seed = NULL, against = NULL, ...) {
  check_no_dots(...)
  if (!is.null(against)) {
    if (!is.null(by)) check_no_dots(by = by)
    if (!is.null(max_score)) check_no_dots(max_score = max_score)
    against <- as_calibration(against, "against")
    return(test_drift(x, check_same_model(model, against, "against"), id))
  }
  local_seed(seed)
  fit <- fit_with_covariates(x, by, id, max_score, model)
  source <- fit_source(fit, check_count(iterations))
  run_dif(source, testable_covariates(source, by), execution(cores, future))
}

#' @rdname dif_test
#' @export
dif_test.brmsfit <- function(x, by = NULL, item_var = item, person_var = id,
                             ndraws_use = NULL, draw_ids = NULL,
                             cores = getOption("mc.cores", 1), future = FALSE,
                             seed = NULL, newdata = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  source <- draws_source(
    x, rlang::enquo(item_var), rlang::enquo(person_var), ndraws_use, draw_ids,
    newdata
  )
  run_dif(source, testable_covariates(source, by), execution(cores, future))
}

#' @rdname dif_test
#' @export
dif_test.irt_draws <- dif_test.brmsfit

# `checked` may be a run of this source that has its dif_statistics().
run_dif <- function(source, covariates, execution, checked = NULL) {
  tested <- vapply(covariates, is_testable, NA)
  # Each covariate gets an equal share of the level (Sidak).
  level <- 1 - (1 - flag_level)^(1 / max(sum(tested), 1L))
  method <- usable_method(source, source$method)
  tests <- lapply(covariates, function(covariate) {
    name <- dif_output(covariate)
    first <- if (name %in% names(checked$outputs)) {
      fields <- c("outputs", "specs")
      replace(checked, fields, lapply(checked[fields], function(by_name) {
        list(dif = by_name[[name]])
      }))
    }
    test_covariate(source, covariate, level, method, execution, first)
  })
  table <- do.call(rbind, unname(lapply(tests, `[[`, "table")))
  over_covariates <- function(p) 1 - (1 - p)^sum(tested)
  table$p_adj <- over_covariates(table$p_adj)
  table$p_slope <- over_covariates(table$p_slope)
  new_result(
    table, "irtcheck_dif",
    !!!Find(length, lapply(tests, `[[`, "info"), nomatch = list()),
    covariates = lapply(tests, `[[`, "about")
  )
}

testable_covariates <- function(source, by) {
  values <- covariate_values(source, by)
  covariates <- Map(
    covariate_design, values, names(values), list(answered_any(source$rows))
  )
  Map(announce_reading, values, names(values))
  for (left_out in unlist(lapply(covariates, describe_left_out))) {
    inform_irt("{left_out}")
  }
  lapply(covariates, with_design_effect, source)
}

# Whole numbers may be amounts or codes, and only the user knows which.
announce_reading <- function(value, name) {
  if (isTRUE(attr(value, "from_codes"))) {
    inform_irt(c(
      "Took the {nlevels(value)} values of {.field {name}} as groups, by its
       name.",
      i = "To test for a linear trend instead, rename it."
    ), class = "irtcheck_covariate_message")
  } else if (is_numeric_covariate(value) && is_whole(stats::na.omit(value))) {
    inform_irt(c(
      "Took {.field {name}} as an amount, and tested for a linear trend.",
      i = "If its values are codes of groups, make it a factor."
    ), class = "irtcheck_covariate_message")
  }
}

# For each covariate that a result tested, as in "school (12 groups)".
describe_readings <- function(covariates) {
  tested <- Filter(is_testable, covariates)
  vapply(tested, function(about) {
    n <- length(about$levels)
    reading <- if (n == 0L) "a linear trend" else count_of(n, "group")
    sprintf("%s (%s)", about$name, reading)
  }, "", USE.NAMES = FALSE)
}

describe_left_out <- function(covariate) {
  parts <- c(
    if (covariate$missing > 0L) {
      sprintf("%s with a missing value", count_of(covariate$missing, "person"))
    },
    if (length(covariate$small) > 0L && is.null(covariate$untestable)) {
      sprintf(
        "%s (fewer than %d persons)", list_labels(covariate$small),
        smallest_group
      )
    }
  )
  if (length(parts) > 0L) {
    sprintf(
      "The test by %s leaves out %s.", covariate$name,
      paste(parts, collapse = ", and ")
    )
  }
}

# One covariate's rows of the `table`, what to say `about` it, and the `info`.
test_covariate <- function(source, covariate, level, method, execution, first) {
  items <- source$rows$items
  table <- tibble::tibble(
    item = items, covariate = covariate$name, effect = NA_real_, se = NA_real_,
    harder_for = NA_character_, p = NA_real_, p_adj = NA_real_, flagged = FALSE,
    p_slope = NA_real_
  )
  about <- covariate[intersect(
    c("name", "levels", "small", "missing", "untestable"), names(covariate)
  )]
  about$paired <- if (!is.null(covariate[["design_effect"]])) TRUE
  if (!is_testable(covariate)) {
    return(list(table = table, about = about))
  }
  steps <- dif_steps(source, covariate, level, method, execution, first)
  table[match(steps$tests$item, items), names(steps$tests)] <- steps$tests
  effects <- dif_effects(source, steps, covariate, method, execution)
  table[match(effects$table$item, items), names(effects$table)] <- effects$table
  about$by_level <- effects$by_level
  about$gap <- score_gap(source$rows, covariate, effects$points)
  about$exhausted <- steps$exhausted
  list(table = table, about = about, info = steps$info)
}

# For each row of a result, as in "0.62 logits harder where sex is f".
describe_dif <- function(dif) {
  about <- result_info(dif)$covariates[dif$covariate]
  numeric <- vapply(about, function(x) is.null(x$levels), NA)
  sprintf(
    ifelse(
      numeric, "%s logits harder for each SD that %s is %s",
      "%s logits harder where %s is %s"
    )[seq_along(numeric)],
    format_fixed(abs(dif$effect), 2L), dif$covariate, dif$harder_for
  )
}
