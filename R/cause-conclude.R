# From the settled groups to causes with their sizes.

conclude_search <- function(groups, search) {
  reversed <- lapply(groups, reversed_in_group, search)
  search$responses <- mirror_items(
    search$fit$responses, names(unlist(reversed))
  )
  persons <- careless_cause(groups, search)
  faults <- unlist(lapply(groups, `[[`, "faults"), recursive = FALSE)
  by_group <- Map(function(group, reversed) {
    own <- Filter(function(fault) fault$aside %in% group$members, faults)
    c(
      reversed_causes(reversed, group, search),
      slope_causes(group, search),
      lapply(c(own, further_dif(own)), fault_cause, group, search)
    )
  }, groups, reversed)
  causes <- c(
    unlist(by_group, recursive = FALSE), persons,
    dimension_causes(groups, search), steps_cause(groups[[1L]], search)
  )
  kinds <- vapply(causes, `[[`, "", "kind")
  causes[kinds != "slopes" | !duplicated(kinds)]
}

# Judged within the group: a whole dimension that runs against the others, as
# neuroticism does, is not reversed.
reversed_in_group <- function(group, search) {
  scores <- search$fit$responses$scores
  if (length(group$members) == ncol(scores)) {
    return(search$reversed)
  }
  or_unknown(unknown = NULL, find_reversed(
    scores[, group$members], search$routed, names(search$reversed),
    search$alpha
  ))
}

reversed_causes <- function(reversed, group, search) {
  if (length(reversed) == 0L) {
    return(NULL)
  }
  items <- names(reversed)
  sizes <- -relative_slopes(items, group, search)
  tie <- 2L * length(items) == length(group$members)
  unname(Map(new_cause, "reversed", items, sizes, reversed, tie = tie))
}

# The DIF of items that were set aside for something else.
further_dif <- function(faults) {
  unlist(recursive = FALSE, lapply(faults, function(fault) {
    own <- Filter(function(dif) {
      dif$members == fault$aside && !identical(dif$covariate, fault$covariate)
    }, fault[["also"]])
    lapply(own, replace, "aside", fault$aside)
  }))
}

fault_cause <- function(fault, group, search) {
  switch(fault$kind,
    dependent = c(fault, list(size = fault$excess)),
    shape = shape_or_slope(fault, group, search),
    dif = c(fault, dif_size(fault, group, search))
  )
}

# With the item back among the group's items that fit.
source_with <- function(item, group, search, covariate = NULL) {
  kept <- group$kept & !is.na(covariate$group %||% 1L)
  fit <- fit_part(search, c(group$items, item), group$model, kept)
  fit_source(fit, search$iterations, covariate = covariate)
}

shape_size <- function(item, group, search) {
  group$model <- search$model
  source <- source_with(item, group, search)
  item_rmsd(source, search$execution)$rmsd_corrected[source$rows$items == item]
}

# A very flat or steep curve has seldom just the model's shape, and a large
# sample shows that. It is still the slope that is wrong.
shape_or_slope <- function(fault, group, search) {
  if (!isTRUE(fault$slope_square > 10 * fault$square)) {
    size <- or_unknown(shape_size(fault$aside, group, search))
    return(c(fault, list(size = size[1L])))
  }
  slope_cause(fault$aside, relative_slopes(fault$aside, group, search), fault$p)
}

dif_size <- function(fault, group, search) {
  covariate <- search$covariates[[fault$covariate]]
  effect <- or_unknown(unknown = NULL, {
    source <- source_with(fault$aside, group, search, covariate)
    effects <- item_effects(
      source, fault$aside, covariate, source$method, search$execution
    )
    if (length(effects) > 0L) summarise_effect(effects[[1L]], covariate$levels)
  })
  list(
    size = effect$effect %||% NA_real_, harder_for = effect$harder_for,
    by_groups = !is.null(covariate$levels)
  )
}

dimension_causes <- function(groups, search) {
  members <- lapply(groups, `[[`, "members")
  covariance <- item_covariances(search$responses$scores)$covariance
  # A group that runs against the core would cancel it in the rest.
  signs <- vapply(members, mean_between, 1, values = covariance, members[[1L]])
  turned <- colnames(covariance) %in% unlist(members[which(signs < 0)])
  lapply(groups[-1L], function(group) {
    signs <- ifelse(turned & !colnames(covariance) %in% group$members, -1, 1)
    size <- true_correlation(
      covariance * outer(signs, signs), group$members,
      setdiff(unlist(members), group$members)
    )
    # Routing distorts covariances.
    if (search$routed) size <- NA_real_
    new_cause(
      "dimension", group$members, min(max(size, -1), 1), group$split$p,
      doubtful = group$split$doubtful, rival = group$split$rival
    )
  })
}

# Judged on the core, where no other fault can pass for it.
careless_cause <- function(groups, search) {
  core <- groups[[1L]]
  if (!any(vapply(groups, function(group) isTRUE(group$careless), NA))) {
    return(NULL)
  }
  few <- length(core$items) < fewest_to_judge
  items <- if (few) core$members else core$items
  refit <- function(kept) fit_part(search, items, core$model, kept)
  found <- or_unknown(
    without_careless(refit, search$responses, core$kept, 2L)$mixture, NULL
  )
  if (isTRUE(found$p <= search$levels[["persons"]])) {
    suspects <- likeliest_careless(found)
    list(new_cause(
      "persons", character(), found$share, found$p,
      suspects = suspects, innocent = mean(1 - found$probability[suspects])
    ))
  }
}

# As many persons as the group is thought to have.
likeliest_careless <- function(mixture) {
  n <- max(round(sum(mixture$probability)), 1L)
  sort(order(-mixture$probability)[seq_len(n)])
}

# The rating scale model against the partial credit model, by likelihood ratio.
steps_cause <- function(core, search) {
  if (search$fit$model != "rsm") {
    return(NULL)
  }
  fit <- function(model) {
    fit_responses(
      narrow_responses(search$responses, core$items, core$kept), model, FALSE,
      fit_estimator(search$fit), search$routed
    )
  }
  fits <- or_unknown(lapply(c("rsm", "rasch"), fit), NULL)
  df <- fits[[2L]]$df - fits[[1L]]$df
  statistic <- 2 * (fits[[2L]]$log_lik - fits[[1L]]$log_lik)
  p <- if (isTRUE(df > 0L)) stats::pchisq(statistic, df, lower.tail = FALSE)
  if (isTRUE(p <= search$levels[["steps"]])) {
    list(new_cause("steps", character(), step_spread(fits[[2L]]), p))
  }
}

# The SD in logits of the items' steps around the steps that they would share.
step_spread <- function(fit) {
  thresholds <- replace(fit$thresholds, !is.finite(fit$thresholds), NA)
  steps <- thresholds - rowMeans(thresholds, na.rm = TRUE)
  sqrt(mean(apply(steps, 2L, stats::var, na.rm = TRUE), na.rm = TRUE))
}
