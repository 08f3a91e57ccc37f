# The search from a fit to its table of causes.

# `run` is NULL, or that of check_irt() on this source.
fit_causes <- function(source, covariates, alpha, execution, run = NULL) {
  fit <- source$fit
  found <- run_search(
    fit, searched_covariates(covariates), alpha, length(source$ids), execution,
    checked = list(source = source, run = run)
  )
  causes_result(
    found, fit$responses, name_model(fit),
    c(fit$responses[["doubts"]], source$cautions), source_unrelated(source)
  )
}

# A check compares by those that the user names, or else by those of the data.
checked_covariates <- function(source, by) {
  by <- by %||% source$default_by
  if (is.null(by)) list() else testable_covariates(source, by)
}

searched_covariates <- function(covariates) {
  for (covariate in Filter(Negate(is_testable), covariates)) {
    inform_irt("DIF by {.field {covariate$name}} cannot be tested:
                {covariate$untestable}.")
  }
  Filter(is_testable, covariates)
}

# "the Rasch model", "the partial credit model", "the 2PL".
name_model <- function(fit) {
  title <- fit_title(fit)
  common <- grepl("model$", title) && !startsWith(title, "Rasch")
  paste("the", if (common) tolower(title) else title)
}

# The `causes` as a list, and what new_causes() says of the search.
run_search <- function(fit, covariates, alpha, iterations, execution,
                       checked = NULL) {
  if (1 / (iterations + 1) > alpha) {
    return(unsearched("There are too few replicates to search for causes."))
  }
  search <- quietly(
    new_search(fit, covariates, alpha, iterations, execution, checked)
  )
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
