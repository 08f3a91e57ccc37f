# Two items, or two raters, that go together more than the trait explains.

kind_dependent <- function() {
  new_kind(
    "Dependent pair",
    harm = 5, checks = c("local dependence", "components", "dimensions"),
    figure = "pair", read = dependent_causes, read_draws = pairs_in_draws,
    ignoring = ignoring_set, brms_term = pair_terms, words = dependent_words,
    remedy = pair_step, remedy_rank = 8, adds_up = TRUE,
    rater = list(
      limit = 0.2, pair = TRUE, shares = TRUE, words = agreeing_words,
      rival = function(...) "agree too well"
    )
  )
}

# The size is taken beside all other terms. Free slopes can swallow a strong
# pair, and equal ones a pair of weak items, so it is the larger of the two.
dependent_causes <- function(reading) {
  search <- reading$search
  pairs <- Filter(function(set) length(set$members) == 2L, reading$sets)
  lapply(pairs, function(pair) {
    plan <- pair$without$plan
    excess <- vapply(union(plan$family, search$fit$model), function(family) {
      plan$family <- family
      without <- needed_trial(plan, pair$without, search)$irt_model
      posterior_residuals(without, search$responses)$excess[t(pair$members)]
    }, 1)
    new_cause(
      "dependent", pair$members, min(max(excess), 1), pair$p,
      aside = worse_item(pair$members, search$labels, search$responses)
    )
  })
}

# The size is the very one that the check's table of Q3 has.
pairs_in_draws <- function(view) {
  pairs <- Filter(function(set) length(set$members) == 2L, view$sets)
  if (length(pairs) == 0L) {
    return(NULL)
  }
  excess <- excess_in_draws(view$source, view$checked)
  responses <- rows_as_responses(view$source)
  causes <- lapply(pairs, function(pair) {
    own <- excess$item_1 == pair$members[1L] & excess$item_2 == pair$members[2L]
    new_cause(
      "dependent", pair$members, excess$excess[own], pair$p,
      aside = worse_item(pair$members, colnames(responses$scores), responses)
    )
  })
  Filter(function(cause) cause$size > 0, causes)
}

pair_terms <- function(draft, causes) {
  for (cause in causes) {
    name <- paste(c("pair", cause$members), collapse = "_")
    draft <- add_indicator(draft, name, cause$members)
    draft <- add_person_effects(draft, cause$part, draft$added, FALSE)
  }
  draft
}

# Of the `members`, the one that has least to do with the scale's other `items`.
worse_item <- function(members, items, responses) {
  scores <- responses$scores
  others <- setdiff(items, members)
  links <- suppressWarnings(stats::cor(
    scores[, members, drop = FALSE], scores[, others, drop = FALSE],
    use = "pairwise.complete.obs"
  ))
  members[order(rowMeans(links, na.rm = TRUE), members)[1L]]
}

dependent_words <- function(cause, about) {
  list(
    text = sentence(
      in_words(cause$members), "are locally dependent: they go together more",
      "than the trait explains, as when two items ask much the same",
      sized("(Q3 is %s higher than expected)", cause$size)
    ),
    instead = sprintf(
      "add the two up into one item, or else drop one (%s adds less).",
      cause$aside
    ),
    model = "Give the pair a person effect of its own"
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

pair_step <- function(state, remedy) {
  fellows <- names(which(state$scale == state$scale[[remedy$members[1L]]]))
  worse <- remedy$aside %||% worse_item(
    remedy$members, fellows, state$responses
  )
  if (worse %in% state$keep) worse <- setdiff(remedy$members, worse)
  drop_step(state, remedy, worse)
}

agreeing_words <- function(faults, plan) {
  list(
    text = sentence(
      name_raters(plan, c(faults$rater, faults$other)),
      "agree more than the persons' abilities explain",
      sized("(Q3 is %s above what is expected)", faults$size[1L])
    ),
    remedy = sentence(
      "Find out whether they confer or see each other's scores. If so, keep",
      "one of their two sets of ratings"
    )
  )
}
