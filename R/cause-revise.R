#' Mend, cut or split a scale
#'
#' Makes a revised copy of the responses, and does to it what the table below
#' says for each of the `causes`, however minor. That is seldom needed, and
#' often costs more than it gains: see first what [check_irt()] advises, and
#' pass only the rows that call for it. [repair_model()] keeps all items
#' instead.
#'
#' | `kind` | what is done |
#' |---|---|
#' | `miskeyed` | The item is scored by its likelier key, or by both. |
#' | `reversed` | The item's scores are mirrored. |
#' | `weak`, `steep`, `shape` | The item is dropped. |
#' | `dependent` | The item that has less to do with the rest is dropped. |
#' | `dimension` | The items become a scale of their own. |
#' | `dif` | The item is split by group, or for a number is dropped. |
#' | `family`, `slopes`, `steps` | The scale gets a model that suits. |
#' | `persons`, `straight`, `speeded` | The likeliest of them are set aside. |
#' | `style`, `difficulty` | Nothing is changed. |
#'
#' A revision is fitted to the chance of these very data, so its fit on them is
#' flattering. Confirm it on new data. A warning says if the main scale has
#' become less reliable by over 0.02. The scales remember all that was done to
#' them, and their checks and reports say so.
#'
#' @param x What [find_causes()] takes, except ratings. Of draws, the responses
#'   are revised, and compared by the nearest model that [fit_irt()] has.
#' @param causes Rows of the result of [find_causes()], or of a check's
#'   `causes`.
#' @param combine `TRUE` to add up dependent items, and the items of a
#'   dimension, into one item instead.
#' @param by The covariates, as in [dif_test()], if the data do not hold them.
#' @param ... How to read `x`: `model`, `id` and `max_score` for responses, or
#'   `item_var` and `person_var` for a `brmsfit`. Other arguments of
#'   [find_causes()], such as `seed`, go to it.
#' @param keep `NULL`, or the names or positions of items that must stay in the
#'   main scale.
#' @param merge `NULL`, or a list of vectors of neighbouring categories to join,
#'   in your own coding. One that is named is for that item, and the others are
#'   for all: `list(c(1, 2), q7 = c(4, 5))`. To do nothing else, give
#'   `causes = NULL`.
#' @return A list of class `irtcheck_revision`:
#'   * `scales`: a list of [irt_data()], the main one first. Every check takes
#'     them, and by default fits the model that the revision ended with.
#'   * `changes`: a tibble with a row per step: the `cause`, its `kind`, the
#'     `action`, the `items` and the `change` in words.
#'   * `comparison`: a tibble with a row per `scale`: its `model`, `n_items` and
#'     `n_persons`; `reliability_before` and `reliability_after` (the person
#'     separation index of [describe_scale()]); and how far persons' WL measures
#'     move: their `correlation` with those before, and their `mean_shift`,
#'     which is the mean absolute change in SDs. `marginal_before` and
#'     `marginal_after` are the marginal reliability, which `print()` shows: the
#'     separation index of a short scale is far lower, and can be negative. An
#'     item that was split counts once.
#'   * `set_aside`: the labels of the persons who were.
#' @examples
#' set.seed(1)
#' responses <- simulate_responses(
#'   600, 10, 4,
#'   reversed_items = 3, dependent_items = c(5, 8)
#' )
#' causes <- find_causes(responses)
#' revision <- revise_scale(responses, causes[causes$severity == "major", ])
#' revision
#' find_causes(revision$scales$main)
#' @export
revise_scale <- function(x, causes = find_causes(x, by = by, ...),
                         combine = FALSE, by = NULL, ..., keep = NULL,
                         merge = NULL) {
  check_flag(combine)
  without_repeated_messages({
    source <- source_to_revise(x, by, ...)
    before <- fit_to_revise(source, by)
    force(causes)
  })
  if (inherits(causes, "irtcheck_check")) causes <- causes[["causes"]]
  if (is.null(causes) && !is.null(merge)) causes <- new_causes(no_causes())
  remedies <- read_remedies(causes, before$responses)
  revision <- apply_remedies(before, source, remedies, list(
    combine = combine, keep = named_items(keep, before$responses, "keep"),
    merge = read_merges(merge, before$responses)
  ))
  comparison <- compare_scales(before, revision)
  warn_if_worse(comparison, result_info(causes)[["impact"]]$reliability_true)
  structure(
    list(
      scales = revision$scales, changes = revision$changes,
      comparison = comparison,
      set_aside = before$responses$persons[!revision$kept]
    ),
    info = list(format_version = format_version), class = "irtcheck_revision"
  )
}

# Dependence inflates the reliability before, so the `true` one counts if known.
warn_if_worse <- function(comparison, true = NULL) {
  before <- min(comparison$marginal_before[1L], true, na.rm = TRUE)
  after <- comparison$marginal_after[1L]
  if (isTRUE(after < before - 0.02)) {
    warn_irt(c(
      "The revised scale measures worse: its reliability is
       {format_fixed(after, 2L)}, and was {format_fixed(before, 2L)}.",
      i = "Pass only the causes that matter, protect items with {.arg keep}, or
           keep them all with {.fn repair_model}."
    ), class = "irtcheck_revision_warning")
  }
}

# An irt_fit whose responses hold the covariates.
fit_to_revise <- function(source, by) {
  fit <- source$fit %||% nearest_fit(source, draws_responses(source))
  if (!is.null(by)) {
    covariates <- as.list(fit$responses$covariates)
    given <- covariate_values(source, by)
    covariates[names(given)] <- given
    fit$responses$covariates <- tibble::as_tibble(covariates)
  }
  fit
}

source_to_revise <- function(x, by, ...) {
  if (inherits(x, "mfrm_fit")) {
    abort_irt(c(
      "Ratings cannot be revised: a rater's fault is put right by training, or
       by rating again.",
      i = "To see how much a rater matters, call {.fn fit_mfrm} without their
           rows."
    ))
  }
  if (inherits(x, "irtcheck_check")) {
    abort_irt(c(
      "{.arg x} must be what was checked, not the check.",
      i = "Give both, as in {.code revise_scale(responses, check)}."
    ), class = "irtcheck_argument_error")
  }
  is_draws <- inherits(x, c("brmsfit", "irt_draws"))
  if (is_draws) revisable_draws(x, ...) else revisable_fit(x, by, ...)
}

revisable_fit <- function(x, by, model = NULL, id = NULL, max_score = NULL,
                          ...) {
  fit_source(fit_with_covariates(x, by, id, max_score, model), 1L)
}

revisable_draws <- function(x, item_var = item, person_var = id, ...,
                            action = "revised") {
  source <- draws_source(
    x, rlang::enquo(item_var), rlang::enquo(person_var), NULL, NULL
  )
  if (is.null(draws_responses(source))) {
    abort_irt("Responses cannot be {action} where persons answered an item more
               than once.")
  }
  source
}

# The rows of `causes` as lists, each with its `members`.
read_remedies <- function(causes, responses) {
  check_columns(causes, c("kind", "items"))
  revisable <- Filter(function(kind) !is.na(kind$remedy_rank), cause_kinds())
  unknown <- setdiff(causes$kind, names(revisable))
  if (length(unknown) > 0L) {
    abort_irt("{.arg causes} has the unknown kind{?s} {.val {unknown}}.")
  }
  members <- cause_items(causes)
  absent <- setdiff(unlist(members), colnames(responses$scores))
  if (length(absent) > 0L) {
    abort_irt(c(
      "{.arg causes} names {.val {some_of(absent)}}, which {.arg x} does not
       have.",
      i = "Give the causes that were found for these data."
    ))
  }
  kinds <- as.character(causes$kind)
  lapply(seq_along(members), function(row) {
    list(
      cause = causes[["cause"]][row] %||% row, kind = kinds[row],
      members = members[[row]], covariate = causes[["covariate"]][row],
      aside = advised_to_drop(causes, row), family = result_info(causes)$family,
      suspects = suspects(causes, responses)[[kinds[row]]],
      keys = result_info(causes)[["keys"]]
    )
  })
}

# The search's own choices, where the table still has them.
advised_to_drop <- function(causes, row) {
  aside <- result_info(causes)$aside
  if (causes$items[row] %in% names(aside)) aside[[causes$items[row]]]
}

# By kind. Version 0.2.0 stored those of one kind alone.
suspects <- function(causes, responses) {
  info <- result_info(causes)
  if (identical(info$n_rows_searched, nrow(responses$scores))) {
    if (is.list(info$suspects)) info$suspects else list(persons = info$suspects)
  }
}

compare_scales <- function(before, revision) {
  scales <- unname(revision$scales)
  fits <- lapply(scales, function(scale) {
    or_unknown(refit(before, scale, scale$model), NULL)
  })
  earlier <- quietly(fit_abilities(before))$theta[revision$kept]
  moved <- vapply(fits, function(fit) {
    movement(earlier, if (is.null(fit)) NA else fit_abilities(fit)$theta)
  }, numeric(2L))
  then <- reliabilities_of(before)
  now <- vapply(fits, reliabilities_of, then)
  tibble::tibble(
    scale = names(revision$scales), model = vapply(scales, `[[`, "", "model"),
    n_items = vapply(scales, count_items, 1L), n_persons = sum(revision$kept),
    reliability_before = then[["psi"]], reliability_after = unname(now[1L, ]),
    correlation = moved[1L, ], mean_shift = moved[2L, ],
    marginal_before = then[["marginal"]], marginal_after = unname(now[2L, ])
  )
}

reliabilities_of <- function(fit) {
  if (is.null(fit)) {
    return(c(psi = NA_real_, marginal = NA_real_))
  }
  patterns <- fit_patterns(fit)
  persons <- measured_persons(patterns)
  c(
    psi = separation_index(persons),
    marginal = fit_reliability(fit, patterns, persons)
  )
}

# The correlation and the mean shift. Models differ in their unit, so each
# measure is taken in its own SDs.
movement <- function(before, after) {
  both <- stats::na.omit(cbind(before, after))
  if (nrow(both) < 3L) {
    return(c(NA_real_, NA_real_))
  }
  both <- scale(both)
  c(stats::cor(both)[1L, 2L], mean(abs(both[, 1L] - both[, 2L])))
}
