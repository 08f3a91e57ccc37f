# A diagnosis: from a fit to its `causes`, the `repair`, its `impact` on the
# scores, and which of them to `use`.

diagnose <- function(x, by, ...) {
  if (inherits(x, c("brmsfit", "irt_draws"))) {
    diagnose_draws(x, by, ...)
  } else if (inherits(x, "mfrm_fit")) {
    diagnose_ratings(x, by, ...)
  } else {
    diagnose_responses(x, by, ...)
  }
}

diagnose_responses <- function(x, by, alpha = 0.05, iterations = 1000,
                               model = NULL, id = NULL, max_score = NULL,
                               cores = getOption("mc.cores", 1), future = FALSE,
                               seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  fit <- fit_with_covariates(x, by, id, max_score, model, pair_limits())
  source <- fit_source(fit, check_count(iterations))
  diagnose_fit(
    source, checked_covariates(source, by), check_proportion(alpha),
    execution(cores, future),
    wishes = list(within = !is.null(model))
  )
}

# `run` is NULL, or that of check_irt() on this source. The user's `wishes` are
# a `cut`, and whether the repair is to stay `within` the family.
diagnose_fit <- function(source, covariates, alpha, execution, run = NULL,
                         wishes = list()) {
  fit <- source$fit
  found <- search_causes(
    fit, searched_covariates(covariates), alpha, length(source$ids), execution,
    checked = list(source = source, run = run)
  )
  conclude(
    found, name_model(fit), c(fit$responses[["doubts"]], source$cautions),
    source_unrelated(source), wishes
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
  common <- grepl(" model", title) && !startsWith(title, "Rasch")
  if (common) title <- sub("^(.)", "\\L\\1", title, perl = TRUE)
  paste("the", title)
}

# ------------------------------------------------------------------------------
# The search, and what it found.

# Returns the `search`, its `status` and any `notes`; and if it was made, the
# `causes` as a list, the last `trial`, the `core`, any `subscales`, and the
# `pairs` of the model that was checked.
search_causes <- function(fit, covariates, alpha, iterations, execution,
                          checked = NULL) {
  search <- quietly(new_search(fit, covariates, alpha, execution))
  search$progress <- start_progress("Searching for causes")
  # Each fit and pass would open bars of its own.
  rlang::local_options(cli.progress_show_after = Inf)
  why_not <- why_unsearchable(
    iterations, length(search$labels), has_free_slopes(fit$model), alpha
  )
  found <- if (is.null(why_not)) {
    or_unknown(
      explain_misfit(search, iterations, checked), unsearched(refit_failed)
    )
  } else {
    unsearched(why_not)
  }
  found$search <- found$search %||% search
  c(found, list(
    items = colnames(fit$responses$scores), searched_by = names(covariates),
    n_persons = sum(rowSums(!is.na(fit$responses$scores)) > 0L)
  ))
}

why_unsearchable <- function(n_replicates, n_items, free_slopes, alpha) {
  if (1 / (n_replicates + 1) > alpha) {
    "There are too few replicates to search for causes."
  } else if (n_items < 3L + isTRUE(free_slopes)) {
    "There are too few items to search for causes."
  }
}

no_cause_stands_out <- "There is some misfit, but no cause of it stands out."
refit_failed <- "The search for causes could not refit the model."

unsearched <- function(why) {
  list(causes = list(), notes = why, status = "untested")
}

explain_misfit <- function(search, iterations, checked) {
  found <- list(
    causes = list(), status = "settled", core = search$labels,
    pairs = excess_table(checked_trial(search))
  )
  if (!shows_misfit(search, iterations, checked)) {
    return(found)
  }
  state <- search_terms_needed(search)
  search <- state$search
  found[c("search", "trial")] <- state
  reading <- read_trial(state$trial, search)
  causes <- with_ignored(ask_kinds("read", reading), reading)
  found$causes <- lapply(causes, function(cause) {
    cause$members <- intersect(colnames(search$all$scores), cause$members)
    cause
  })
  if (length(found$causes) == 0L) {
    return(replace(found, c("status", "notes"), list(
      "partial", no_cause_stands_out
    )))
  }
  found$core <- core_items(state$trial$plan$sets, search$labels)
  found$subscales <- find_subscales(state$trial, search)
  found
}

excess_table <- function(trial) {
  excess <- posterior_residuals(trial$irt_model, trial$responses)$excess
  cells <- which(upper.tri(excess) & !is.na(excess), arr.ind = TRUE)
  labels <- colnames(trial$responses$scores)
  data.frame(
    item_1 = labels[cells[, 1L]], item_2 = labels[cells[, 2L]],
    excess = excess[cells]
  )
}

# What the kinds read their causes from: the `search`, its last `trial`, and
# that one's `residuals`, set_terms(), judge_slopes() and judge_curves().
read_trial <- function(trial, search) {
  residuals <- posterior_residuals(trial$irt_model, search$responses)
  slopes <- or_unknown(judge_slopes(trial, search), NULL)
  bent_or_odd(list(
    search = search, trial = trial, residuals = residuals, slopes = slopes,
    equal_slopes = !has_free_slopes(search$fit$model) && !is.null(slopes),
    other_family = trial$plan$family != freed_family(search),
    curves = judge_curves(trial, search, residuals),
    sets = set_terms(trial, search)
  ))
}

# A very flat or steep curve has seldom just the model's shape, and a bent one
# gets an odd slope. So an item is bent or has an odd slope, whichever is
# clearer.
bent_or_odd <- function(reading) {
  if (reading$equal_slopes) {
    slopes <- reading$slopes
    own <- match(slopes$item, reading$curves$item)
    sloped <- slopes$odd & slopes$z^2 > 3 * reading$curves$square[own]
    reading$curves$bent[own] <- reading$curves$bent[own] & !sloped
    reading$slopes$odd <- slopes$odd & !reading$curves$bent[own]
  }
  reading
}

# ------------------------------------------------------------------------------
# What was found, weighed and put in words.

# `model` is the name of what was checked. Draws may have no `found$search`, and
# then nothing is said of their scores.
conclude <- function(found, model, cautions, unrelated, wishes = list()) {
  fit <- found[["search"]]$fit
  weighed <- if (!is.null(fit)) or_unknown(weigh_causes(found, wishes), NULL)
  if (is.null(weighed) && is.null(found[["drawn"]])) {
    return(list(causes = untested_causes(refit_failed, model, unrelated)))
  }
  impact <- weighed$impact
  if (!is.null(wishes$cut) && !is.null(impact)) {
    impact <- with_cut(impact, weighed$repair, wishes$cut)
  }
  about <- list(
    use = if (!is.null(impact)) choose_use(impact, unrelated, found$subscales),
    subscales = found$subscales, core = found$core, drawn = found[["drawn"]],
    n_persons = found$n_persons
  )
  table <- tabulate_causes(found$causes)
  table[c("severity", "text", "remedy")] <- advise(found$causes, impact, about)
  order <- gravest_first(table, -table$gravity)
  causes <- rlang::inject(new_causes(
    table[order, ], !!!search_info(found, order),
    model = model, cautions = cautions, unrelated = unrelated,
    !!!if (!is.null(impact)) {
      c(
        verdict_info(impact, about$use, name_score(fit)),
        scoring_info(fit, weighed$repair, table$kind)
      )
    }
  ))
  if (is.null(impact)) {
    return(list(causes = causes))
  }
  repair <- weighed$repair
  repair[c("causes", "use", "subscales", "impact")] <- list(
    causes, about$use, found$subscales, reorder_impact(weighed$impact, order)
  )
  list(
    causes = causes, use = about$use, impact = reorder_impact(impact, order),
    repair = structure(repair, class = c("irtcheck_repair", "irt_fit"))
  )
}

weigh_causes <- function(found, wishes) {
  fit <- found$search$fit
  plain <- refit(fit, estimator = "MML", se = length(found$causes) == 0L)
  repair <- repaired_fit(found, plain, isTRUE(wishes$within))
  list(repair = repair, impact = measure_impact(found, plain, repair))
}

untested_causes <- function(why, model, unrelated) {
  new_causes(
    no_causes(),
    model = model, status = "untested", notes = why, unrelated = unrelated
  )
}

weighs_answers <- function(fit) {
  model <- fit$irt_model
  has_free_slopes(fit$model) || has_sets(model) || has_dif(model)
}

name_score <- function(fit) {
  if (weighs_answers(fit)) "this model's total score" else "the total score"
}

# Where that score is no plain sum, and what the `repair` does beside allowing
# for these `kinds` of cause.
scoring_info <- function(fit, repair, kinds) {
  responses <- fit$responses
  answered <- rowSums(!is.na(responses$scores))
  n_items <- length(unique(whole_items(responses)))
  frees_slopes <- has_free_slopes(repair$model) && !has_free_slopes(fit$model)
  list(
    weighted = weighs_answers(fit),
    n_incomplete = sum(answered > 0L & answered < n_items),
    reversed = names(responses[["reversed"]]),
    keyed = names(responses[["key"]]),
    also_slopes = frees_slopes && !need_another_family(kinds)
  )
}

# From a list of new_cause()s.
tabulate_causes <- function(causes) {
  field <- function(name, type) {
    vapply(causes, function(cause) c(cause[[name]], type)[[1L]], type)
  }
  table <- tibble::tibble(
    kind = field("kind", NA_character_),
    members = lapply(causes, `[[`, "members"),
    covariate = field("covariate", NA_character_),
    size = field("size", NA_real_), p = field("p", NA_real_)
  )
  table$gravity <- as.double(Map(function(kind, size) {
    cause_kind(kind)$gravity(size)
  }, table$kind, table$size))
  table
}

suspects_by_kind <- function(causes) {
  kinds <- vapply(causes, `[[`, "", "kind")
  Filter(length, rlang::set_names(lapply(causes, `[[`, "suspects"), kinds))
}

# What plots, revisions and the next model need of the search. The causes are in
# this `order`.
search_info <- function(found, order) {
  labels <- found$items
  search <- found[["search"]]
  of_causes <- function(name) unlist(lapply(found$causes, `[[`, name))
  info <- list(
    items = labels, core = intersect(labels, found$core), status = found$status,
    notes = found$notes, method_note = found$method_note, pairs = found$pairs,
    subscales = found$subscales, n_rows_searched = nrow(search$all$scores),
    suspects = suspects_by_kind(found$causes), family = of_causes("family"),
    aside = items_to_drop(found$causes), n_persons = found$n_persons,
    keys = mended_keys(found$causes),
    searched_by = c(character(), found$searched_by)
  )
  if (is.null(found[["drawn"]])) {
    return(c(info, list(mirrored = intersect(labels, names(search$reversed)))))
  }
  c(info, list(
    drawn = found$drawn, rough = found[["rough"]],
    details = lapply(found$causes[order], function(x) x[names(x) != "ignored"])
  ))
}
