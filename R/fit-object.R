# An irt_fit: how it is made, made again, and brought up to date.

# The layout of an irt_fit. Format 1 had no `irt_model` and no `covariances`.
fit_format <- 2L

# irt_model    its new_model(); `model` is the name of that family
# responses    the irt_data that was fitted
# estimator    "CML" or "MML"
# routed       whether the items given depended on earlier answers
# covariances  see R/fit-errors.R; NULL if they were not asked for
# keeps_normal whether the user named the normal population, so that the checks
#              must not take a flexible one
# fitted_by    of another package's fit, the `package`, and whether `refitted`
#
# `search` says how the estimation ended. The other fields follow from these.
new_fit <- function(model, responses, estimator, routed, search,
                    covariances = NULL, fitted_by = NULL,
                    keeps_normal = FALSE) {
  stopifnot(
    identical(item_labels(model$items), colnames(responses$scores)),
    (estimator == "CML") == (model$population$shape == "none")
  )
  fields <- list(
    format_version = fit_format, model = model$family, irt_model = model,
    responses = responses, estimator = estimator, routed = routed,
    log_lik = search$log_lik, df = search$df, converged = search$converged,
    iterations = search$iterations, runaway = search[["runaway"]],
    covariances = covariances, fitted_by = fitted_by,
    keeps_normal = keeps_normal,
    prior = if (estimator == "CML") normal_prior(model$items, responses$scores),
    options = if (estimator == "MML" && !has_terms(model)) {
      search_options(model$family, standardised(model)$population)
    }
  )
  structure(class = "irt_fit", c(
    fields, reported_fields(model, covariances),
    reported_terms(model, search[["errors"]])
  ))
}

# The model as users read it, in coef() or in the fit itself.
reported_fields <- function(model, covariances) {
  items <- model$items
  rasch <- model$family %in% rasch_models
  errors <- standard_errors(covariances, items)
  by_step <- function(x) if (rasch) `colnames<-`(x, NULL) else x
  list(
    items = items, slopes = items$slopes,
    thresholds = by_step(item_thresholds(items)), guessing = items$lower,
    log_weights = if (rasch) items$intercepts,
    population = if (estimates_population(model)) {
      unclass(model$population)[c("mean", "sd")]
    },
    slope_se = if (has_free_slopes(model$family)) errors$slope,
    threshold_se = by_step(errors$thresholds),
    guessing_se = if (model$family == "3pl") errors$lower
  )
}

estimates_population <- function(model) {
  model$population$shape != "none" &&
    (model$family %in% rasch_models || any(model[["terms"]]$anchored))
}

# Without `se`, the fit has no covariances. A `request` asks for terms, whose
# search may start from a `nearby` model.
fit_responses <- function(responses, model = "rasch", se = TRUE,
                          estimator = NULL, routed = NULL,
                          request = new_request(), nearby = NULL, cores = 1L) {
  anchored <- anchor_labels(request$anchors)
  responses <- without_constant_items(responses, anchored)
  if (model == "rsm") {
    name_unshared_categories(responses)
  } else {
    name_unused_categories(responses, anchored)
  }
  with_terms <- asks_for_terms(request)
  method <- choose_method(
    responses$scores, model, if (with_terms) "MML" else estimator, routed
  )
  if (with_terms) {
    found <- estimate_terms(responses, model, request, se, nearby, cores)
  } else if (method$estimator == "CML") {
    responses <- merge_uninformative(responses, shared = model == "rsm")
    found <- estimate_conditional(responses, model, se)
  } else {
    found <- estimate_marginal(responses$scores, model, se)
  }
  new_fit(
    found[["model"]] %||%
      estimated_model(model, found$items, found$population, responses),
    responses, method$estimator, method$routed, found, found$covariances
  )
}

# The `estimator`, and whether the design is `routed`.
choose_method <- function(scores, model, estimator, routed) {
  evidence <- if (is.null(routed)) find_routing(scores)
  routed <- routed %||% !is.null(evidence)
  conditional <- model %in% rasch_models && !routed
  estimator <- estimator %||% if (conditional) "CML" else "MML"
  if (!is.null(evidence)) announce_routing(evidence, estimator)
  list(estimator = estimator, routed = routed)
}

announce_routing <- function(evidence, estimator) {
  found <- "These responses look routed, as in a multistage or adaptive test:
            {evidence}."
  overrule <- "If the items did not depend on earlier answers, say so with
               {.code fit_irt(routed = FALSE)}."
  if (estimator == "CML") {
    warn_irt(c(
      found,
      x = "Conditional ML is biased for such data. Use
           {.code estimator = \"MML\"}.", i = overrule
    ), class = "irtcheck_routing_warning")
  } else {
    inform_irt(c(
      found,
      i = "So the fit is by marginal ML, and no check is given the total
           score.", i = overrule
    ), class = "irtcheck_routing_message")
  }
}

# The fit to other `responses`, of another `family`, by another `estimator`, or
# with the terms of another `request`. All else stays as it was, and where
# nothing changes nothing is fitted.
refit <- function(fit, responses = fit$responses, family = fit$model,
                  estimator = fit$estimator, request = NULL, se = FALSE) {
  if (!family %in% rasch_models) estimator <- "MML"
  unchanged <- family == fit$model && estimator == fit$estimator &&
    is.null(request) && identical(responses$scores, fit$responses$scores)
  if (unchanged) {
    return(fit)
  }
  again <- fit_responses(
    responses, family, se, estimator, fit$routed,
    request %||% request_of(fit$irt_model),
    nearby = if (fit$estimator == "MML") fit$irt_model
  )
  replace(again, "keeps_normal", isTRUE(fit[["keeps_normal"]]))
}

with_flexible_population <- function(fit) {
  request <- with_fields(request_of(fit$irt_model), flexible = TRUE)
  flexible <- suppressMessages(refit(fit, request = request))
  flexible$fitted_by <- fit$fitted_by
  if (!is.null(fit$fitted_by)) flexible$fitted_by$refitted <- TRUE
  flexible
}

# The fit in which ability also differs by these covariate_design()s.
with_groups <- function(fit, covariates) {
  grouped <- request_with_groups(fit, covariates)
  if (nrow(grouped$request$contrasts) == NROW(fit$irt_model$terms$contrasts)) {
    return(fit)
  }
  quietly(refit(fit, grouped$responses, request = grouped$request))
}

# Its `request`, and the `responses` with their design.
request_with_groups <- function(fit, covariates) {
  request <- request_of(fit$irt_model)
  responses <- fit$responses
  before <- nrow(request$contrasts)
  contrasts <- do.call(
    rbind, c(list(request$contrasts), lapply(unname(covariates), contrasts_of))
  )
  design <- do.call(cbind, c(
    list(person_design(responses, as_model_with_terms(fit$irt_model))),
    lapply(covariates, `[[`, "z")
  ))
  unknown <- is.na(design)
  design[unknown] <- contrasts$usual[col(design)[unknown]]
  counted <- rowSums(unknown) == 0L & rowSums(!is.na(responses$scores)) > 0L
  kept <- seq_len(ncol(design)) <= before |
    are_independent(design[counted, , drop = FALSE])
  responses$design <- design[, kept, drop = FALSE]
  request$contrasts <- contrasts[kept, ]
  length(request$dif) <- length(request$bundles) <- sum(kept)
  list(request = request, responses = responses)
}

# The fit with another program's estimates of the same model. `items` is an
# item_set(), on a standard normal ability if the fit is marginal.
with_fitted_items <- function(fit, items) {
  population <- fit$options$population %||% new_population()
  new_fit(
    estimated_model(fit$model, items, population, fit$responses),
    fit$responses, fit$estimator, fit$routed, fit, fit$covariances,
    fit$fitted_by
  )
}

# The fit's responses as long_rows().
fit_rows <- function(fit) {
  wide_to_rows(fit$responses, score_range(fit$irt_model$items))
}

# Every function that takes an irt_fit from a user passes it through here. A fit
# of format 1 keeps its estimates and standard errors. If version 0.1.1 stored
# it, it also lacks `estimator` and `routed`, and its responses are a bare list.
current_fit <- function(fit) {
  if (!is.null(fit[["irt_model"]])) {
    return(fit)
  }
  responses <- fit$responses
  if (!inherits(responses, "irt_data")) {
    responses <- do.call(new_irt_data, responses)
  }
  estimator <- fit[["estimator"]] %||%
    if (fit$model == "rasch") "CML" else "MML"
  population <- if (estimator == "CML") {
    new_population()
  } else {
    rescale_population(
      standard_population(fit$options$n_nodes),
      fit[["population"]]$mean %||% 0, fit[["population"]]$sd %||% 1
    )
  }
  items <- fit[["items"]] %||% item_set(fit$log_weights)
  current <- new_fit(
    new_model(fit$model, items, population, score_coding(responses)), responses,
    estimator, fit[["routed"]] %||% !is.null(find_routing(responses$scores)),
    fit
  )
  errors <- intersect(c("slope_se", "threshold_se", "guessing_se"), names(fit))
  replace(current, errors, fit[errors])
}
