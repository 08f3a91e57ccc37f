# From a brmsfit to its responses.

# The `fit` to predict from, the `index` of its draws, its probe's `prep`, and
# for each row that it predicts, the `data` and the response's `coding`.
read_one_response <- function(fit) {
  check_family(fit$formula$family)
  fit <- parse_once(adopt_hurdle_family(fit))
  index <- draw_index(fit)
  prep <- probe_model(fit, index)
  check_plain_responses(prep$data)
  list(
    fit = fit, index = index, prep = prep, data = modelled_rows(fit, prep),
    coding = response_coding(fit, index, prep)
  )
}

# The data, row for row with brms's predictions. Those leave out the rows
# outside `subset()`, and are in the user's order even where newer versions
# store the data sorted for an autocorrelation.
modelled_rows <- function(fit, prep) {
  data <- fit[["held_out"]] %||% fit$data
  if (prep$nobs != nrow(data)) {
    subset <- subset_expression(parse_formula(fit$formula))
    data <- data[in_subset(subset, data), , drop = FALSE]
  }
  is_sorted <- !is.null(attr(fit$data, "old_order"))
  if (is_sorted) data[prep$old_order, , drop = FALSE] else data
}

check_posterior <- function(fit) {
  if (identical(attr(fit$prior, "sample_prior"), "only")) {
    abort_irt(c(
      "The model was fitted with {.code sample_prior = \"only\"}, so its draws
       are from the prior and say nothing about its fit to the responses.",
      i = "Draw from the posterior with
           {.code update(fit, sample_prior = \"no\")}."
    ))
  }
}

warn_imputed <- function(fit) {
  if (inherits(fit, "brmsfit_multiple")) {
    warn_irt(c(
      "The model pools several imputed data sets, but holds only the first.
       All its draws are checked against that one.",
      i = "If responses were imputed, check each fit of
           {.code brm_multiple(combine = FALSE)}, or fit the observed rows."
    ))
  }
}

# The responses as brms coded them, but from 0, and each row's top category.
response_coding <- function(fit, index, prep) {
  response <- bare_vector(prep$data$Y)
  if (!is.null(prep$old_order)) response <- response[prep$old_order]
  if (prep$family$family %in% c("bernoulli", "binomial")) {
    return(list(score = response, top = 1L, lowest = 0L))
  }
  if (prep$family$family %in% ordinal_families && is.null(prep$old_order)) {
    lowest <- if (is.null(prep$hurdle)) 1L else 0L
    top <- threshold_layout(prep)$n_steps + 1L - lowest
    return(list(score = response - lowest, top = top, lowest = lowest))
  }
  coding_from_predictions(fit, index, prep, response)
}

# For other families, the predictions show what the categories are.
coding_from_predictions <- function(fit, index, prep, response) {
  ids <- utils::head(seq_along(index$chain), 16L)
  epred <- predict_probabilities(with_draws(fit, gather_draws(index, ids)))
  from_zero <- is.matrix(epred) || min(response) == 0L ||
    !is.null(prep$hurdle) || any(grepl("^hurdle_", prep$family$name))
  score <- response - !from_zero
  if (any(score < 0L | score >= n_categories_of(epred))) {
    abort_irt(c(
      "The responses run from {min(response)} to {max(response)}, but the
       family's {.fn posterior_epred} gives {n_categories_of(epred)}
       categories.",
      i = "It must return an array of draws x rows x category probabilities."
    ), class = "irtcheck_family_error")
  }
  top <- pmax(scan_predictions(epred, ids)$top, score, 1L)
  list(score = score, top = top, lowest = as.integer(!from_zero))
}

# ------------------------------------------------------------------------------
# Which of brms's families have ordered categories, and which have a hurdle.

ordinal_families <- c("acat", "cumulative", "sratio", "cratio")

check_family <- function(model_family) {
  for (family in model_family$mix %||% list(model_family)) {
    if (!has_ordered_categories(family)) {
      abort_irt(c(
        "The {.val {family$name %||% family$family}} family has no ordered
         categories, so its responses have no score to check.",
        i = "Use {.val {c('bernoulli', ordinal_families)}}, or a custom family
             of whole numbers."
      ), class = "irtcheck_family_error")
    }
  }
}

has_ordered_categories <- function(family) {
  known <- c("bernoulli", "binomial", ordinal_families, "hurdle_cumulative")
  family$family %in% known ||
    (family$family == "custom" && identical(family$type, "int"))
}

check_plain_responses <- function(data) {
  found <- c(
    "case weights" = any(data[["weights"]] != 1),
    "several trials in one row" = any(data[["trials"]] != 1),
    "censored responses" = !is.null(data[["cens"]]),
    "truncated responses" = !is.null(data[["lb"]] %||% data[["ub"]])
  )
  if (any(found)) {
    abort_irt(c(
      "The model has {names(which(found))}, which these checks cannot allow
       for.",
      i = "Fit it with one row for each response, and no {.fn weights},
           {.fn trials}, {.fn cens} or {.fn trunc}."
    ))
  }
}

# The ordinal family that a hurdle family has above 0, or NULL. hurdle_acat is
# known by its name and layout, since other packages define it too.
severity_family <- function(family) {
  is_hurdle_acat <- identical(family$name, "hurdle_acat") &&
    identical(family$dpars, c("mu", "hu")) && "ordinal" %in% family$specials
  if (is_hurdle_acat) {
    list(family = "acat", link = "logit")
  } else if (identical(family$family, "hurdle_cumulative")) {
    list(family = "cumulative", link = family$link)
  }
}

# brms 2.18 takes the zeros of another package's hurdle_acat if it has our
# class.
adopt_hurdle_family <- function(fit) {
  if (identical(severity_family(fit$formula$family)$family, "acat")) {
    class(fit$formula$family) <- class(hurdle_acat())
  }
  fit
}

# A `hu` with no formula has no link. If `reversed`, it is P(above 0).
hurdle_fields <- function(link, reversed = FALSE) {
  list(hu_link = link %||% "identity", hu_reversed = as.integer(reversed))
}

# ------------------------------------------------------------------------------
# Which thresholds of a prepared brms model belong to which rows.

# Each row's `first` threshold and number of steps. A Bernoulli response has one
# step, at a threshold of 0.
threshold_layout <- function(prep) {
  ranges <- prep$thres$Jthres
  if (is.null(ranges)) {
    n_steps <- ncol(prep$thres[["thres"]]) %||% 1L
    return(list(first = rep(1L, prep$nobs), n_steps = n_steps))
  }
  ranges <- unname(ranges)
  list(
    first = as.integer(ranges[, 1L]), n_steps = ranges[, 2L] - ranges[, 1L] + 1L
  )
}

# The `thres` of several responses whose rows follow each other. Beside ordinal
# responses, a Bernoulli one needs its threshold of 0 spelled out.
stack_thresholds <- function(preps) {
  draws <- lapply(preps, function(prep) prep$thres[["thres"]])
  is_binary <- lengths(draws) == 0L
  if (all(is_binary)) {
    return(NULL)
  }
  draws[is_binary] <- list(matrix(0, preps[[1L]]$ndraws, 1L))
  n_earlier <- cumsum(c(0L, vapply(draws, ncol, 1L)))[seq_along(draws)]
  ranges <- Map(function(own, shift) {
    shift + cbind(own$first, own$first + own$n_steps - 1L)
  }, lapply(preps, threshold_layout), n_earlier)
  list(thres = do.call(cbind, draws), Jthres = do.call(rbind, ranges))
}

# ------------------------------------------------------------------------------

#' Which brms models can be checked
#'
#' Every check takes a `brmsfit` of binary or ordered responses, in long or in
#' wide form. Draws from the prior alone (`sample_prior = "only"`) are refused,
#' as are case weights, several trials in a row, censoring and truncation.
#'
#' @section Long form:
#' Each row is one response. `item_var` and `person_var` name a variable of the
#' model's data, or several joined with colons, such as `"id:time"`.
#'
#' If the data have no `item` or `id`, the persons are taken to be a group of
#' the model, and the items the variable that tells each person's rows apart. Of
#' two crossed groups, `thres(gr = )` or a name such as `subject` or `question`
#' must show which is which. A message says what was taken.
#'
#' brms keeps only the variables of the formula. A model that explains the items
#' by their properties must keep `item` with `unused`:
#'
#' ```r
#' bf(y ~ n_words + topic + (1 | id), unused = ~item)
#' ```
#'
#' @section Who counts as one person:
#' * With `(1 | id)`, each `id`, also one that moves between the levels of a
#'   crossed term such as `(1 | school)`.
#' * With `(1 | school/id)` or `(1 | school:id)` alone, each `id` within a
#'   school, so ids may start again in each.
#' * With `(1 | id:subscale)`, where a subscale is a set of items, each `id`.
#'
#' A message says when nesting has parted the rows of one `id`.
#'
#' Where a person answered an item on several occasions, the checks pool the
#' responses, with a caution. `person_var = "id:time"` keeps the occasions
#' apart, and `item_var = "item:time"` shows dependence between an item's
#' repeats.
#'
#' @section Responses that were held out:
#' With `newdata`, a check is of those responses, which may be by known persons
#' or by new ones. The items keep their draws. Each person's effects are drawn
#' again given the new responses, by 60 Metropolis steps, since what is unknown
#' of them would otherwise pass for dependence. For a new person the proposals
#' are the effects of the fitted persons.
#'
#' That takes a model of one response whose predictors are linear, or arithmetic
#' on linear ones. New persons must be those of one variable, as in `(1 | id)`.
#'
#' @section Wide form:
#' Each row is one person and each response is an item, from `mvbind()` or from
#' several `bf()`. Responses may be of the families `bernoulli`, `acat`,
#' `cumulative`, `sratio` and `cratio`, in any mixture. Beside ordinal items,
#' binary ones count from 1 in [fit_statistic()], as they would in long form.
#'
#' ```r
#' bf(mvbind(q1, q2, q3) ~ 1 + (1 | p | id)) + set_rescor(FALSE)
#' ```
#'
#' brms drops a row with any missing response, unless that response is written
#' as `q1 | subset(has_q1)`. Leave `item_var` alone. Without an `id`, the
#' persons are the group that has a level for each row, or the rows of a model
#' with no groups.
#'
#' In brms, `(1 | p | id)` gives each response a person effect of its own, and
#' lets them correlate. It is the long model `(0 + item | id)` and has the same
#' results. Those effects can absorb dependence and misfit, so the results carry
#' a caution. To test one dimension, fit `(1 | id)` in long form.
#'
#' @section Dimensions and slopes:
#' Where the persons' effects differ across items, as in `(0 + subscale | id)`,
#' the test of subscores is one of the model's own dimensions. Where slopes are
#' fitted, by `disc` or by a non-linear formula, they absorb most of what
#' [item_fit()] would find, and its result says so.
#'
#' @seealso [hurdle_acat()] for hurdle models, and [irt_draws()] for all others.
#' @name brms_models
NULL
