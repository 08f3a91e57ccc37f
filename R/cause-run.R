# The search from a fit to its table of causes.

fit_causes <- function(source, by, alpha, execution) {
  fit <- source$fit
  covariates <- searched_covariates(
    source, by %||% names(fit$responses$covariates)
  )
  causes_result(
    run_search(fit, covariates, alpha, length(source$ids), execution),
    fit$responses, name_model(fit),
    c(fit$responses[["doubts"]], source$cautions), source_unrelated(source)
  )
}

searched_covariates <- function(source, by) {
  if (is.null(by)) {
    return(list())
  }
  covariates <- testable_covariates(source, by)
  for (covariate in covariates) {
    if (!is.null(covariate$untestable)) {
      inform_irt("DIF by {.field {covariate$name}} cannot be tested:
                  {covariate$untestable}.")
    }
  }
  Filter(function(covariate) is.null(covariate$untestable), covariates)
}

# "the Rasch model", "the partial credit model", "the 2PL".
name_model <- function(fit) {
  title <- model_title(fit)
  common <- grepl("model$", title) && !startsWith(title, "Rasch")
  paste("the", if (common) tolower(title) else title)
}

# The `causes` as a list, and what new_causes() says of the search.
run_search <- function(fit, covariates, alpha, iterations, execution) {
  if (1 / (iterations + 1) > alpha) {
    return(unsearched("There are too few replicates to search for causes."))
  }
  search <- quietly(new_search(fit, covariates, alpha, iterations, execution))
  scales <- search_scales(search)
  groups <- settle_groups(scales, search)
  c(describe_endings(groups), list(
    causes = conclude_search(groups, search), core = groups[[1L]]$members,
    covariates = covariates, pairs = first_pairs(scales),
    mirrored = names(search$reversed)
  ))
}

unsearched <- function(why) {
  list(causes = list(), notes = why, status = "untested")
}

# Q3 less its replicates' mean in the first round, which had all items.
first_pairs <- function(scales) {
  firsts <- lapply(scales, `[[`, "first")
  first <- firsts[[which.max(lengths(lapply(firsts, `[[`, "items")))]]
  if (!is.null(first)) {
    moments <- first$moments
    data.frame(
      item_1 = first$items[moments$pairs$first + 1L],
      item_2 = first$items[moments$pairs$second + 1L],
      excess = moments$observed - moments$mean
    )
  }
}

causes_result <- function(found, responses, model, cautions, unrelated) {
  about <- list(
    n_persons = sum(rowSums(!is.na(responses$scores)) > 0L),
    binary = all(responses$max_score <= 1L)
  )
  tabulate_causes(
    found$causes, about,
    model = model, items = colnames(responses$scores), core = found$core,
    n_persons = about$n_persons, status = found$status, notes = found$notes,
    method_note = found$method_note, cautions = cautions, pairs = found$pairs,
    unrelated = unrelated, mirrored = found$mirrored,
    n_rows_searched = nrow(responses$scores),
    suspects = unlist(lapply(found$causes, `[[`, "suspects")),
    aside = items_to_drop(found$causes)
  )
}

# Of each dependent pair, by its `items`.
items_to_drop <- function(causes) {
  pairs <- Filter(function(cause) cause$kind == "dependent", causes)
  rlang::set_names(
    vapply(pairs, `[[`, "", "aside"),
    vapply(pairs, function(pair) paste(pair$members, collapse = ", "), "")
  )
}
