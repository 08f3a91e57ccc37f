# What a kind of cause is. Each has a file with a function `kind_<name>()` that
# returns its record, and nothing else names it: a new kind is a new file.

check_names <- c(
  "local dependence", "item fit", "components", "dimensions", "person fit",
  "DIF"
)

# Of every kind:
#
# title      its name in a report
# harm       its rank among causes of one severity; 1 does most harm to a score
# checks     the checks that are there to find it
# shows_in   further checks in which its items can have symptoms
# figure     the plot that shows it, by its name in cause_figure()
# is_set     whether its items share a factor, and may be a scale of their own
# misscored  whether it is a mistake in the scoring, which must be mended
# classes    if it is about persons, their classes in R/fit-respondents.R
# frees_model whether it takes another family to model it
#
# In the search (R/cause-search.R); each may be NULL:
#
# test       (search): whether a test of its own shows misfit
# propose    (trial, search, residuals): a list of new_proposal()s
# prune      (trial, search): a list of simpler plans to try
# price      (plan, search): a list of what its terms cost, in deviance
# reconsider (state): the state to go on with, once no term can be improved
# settle     (state): the same, after all kinds have done that
# read       (reading): a list of its new_cause()s, from read_trial()
#
# For posterior draws (R/cause-draws.R):
#
# read_draws (view): NULL, or a list of its new_cause()s, from read_view()
# in_plan    (plan, cause): the nearest model's plan with this cause's term,
#            unless that is a set
# brms_term  (draft, causes): a new_draft() with the terms of all these
#
# Of a cause that was found:
#
# ignoring   (cause, reading): the model that would score the persons if this
#            cause alone were ignored, or NULL if there is none
# as_given   (responses, cause): the responses that this model would score
# null_size  the size that means no fault
# is_broken  (size): whether it is major, whatever it does to the scores
# gravity    (size): larger for the worse of two
# words      (cause, about): for a reader who is no psychometrician, its `text`,
#            and any of these: how to `mend` it; what to `review`; what to do
#            `instead` of using the repaired scores; and how to `model` it
# remedy     (state, remedy): a step of a revision, whose turn is `remedy_rank`.
#            With `combine`, the items of a kind that `adds_up` are summed.
#
# `rater` is NULL, or has the `limit` from which a rater's size is major,
# whether that is a `ratio`, `words(faults, plan)` and `rival(fault, plan)`. A
# fault may be that of a `pair`, or one cause where it is `common` to most. With
# `shares`, it makes ratings depend on each other.
new_kind <- function(title, ...) {
  fields <- list(
    title = title, harm = Inf, checks = character(),
    shows_in = setdiff(check_names, "DIF"), figure = "items", is_set = FALSE,
    misscored = FALSE, classes = NULL, frees_model = FALSE,
    test = NULL, propose = NULL, prune = NULL, price = NULL, reconsider = NULL,
    settle = NULL, read = NULL, read_draws = NULL,
    in_plan = function(plan, cause) plan, brms_term = no_brms_term,
    ignoring = function(cause, reading) reading$trial$irt_model,
    as_given = function(responses, cause) responses, null_size = 0,
    is_broken = function(size) FALSE,
    gravity = abs, words = NULL, remedy = drop_step, remedy_rank = NA,
    adds_up = FALSE, rater = NULL
  )
  kind <- with_fields(new_record(fields, "kind"), ...)
  stopifnot(
    c(kind$checks, kind$shows_in) %in% check_names,
    is.function(kind$words) || is.function(kind$rater$words),
    is.function(kind$words) == is.function(kind$read %||% kind$read_draws),
    is.function(kind$words) == !is.na(kind$remedy_rank)
  )
  kind
}

# All records by name, the most harmful first.
cause_kinds <- local({
  kinds <- NULL
  function() {
    if (is.null(kinds)) {
      makers <- mget(ls(topenv(), pattern = "^kind_"), topenv())
      made <- lapply(makers, function(make) make())
      names(made) <- sub("^kind_", "", names(made))
      kinds <<- made[order(vapply(made, function(kind) kind$harm, 1))]
    }
    kinds
  }
})

cause_kind <- function(name) {
  cause_kinds()[[name]]
}

# For each of these kinds, what `read(kind)` gives.
of_kinds <- function(names, read, type) {
  vapply(cause_kinds()[names], read, type, USE.NAMES = FALSE)
}

# Calls the function in this `field` of every kind that has one, and joins the
# lists that they return.
ask_kinds <- function(field, ...) {
  asked <- Filter(length, lapply(cause_kinds(), `[[`, field))
  unlist(lapply(unname(asked), function(ask) ask(...)), recursive = FALSE)
}

# A cause is a list with these fields, and whatever its words and terms need.
new_cause <- function(kind, members, size, p, ...) {
  list(kind = kind, members = members, size = size, p = p, ...)
}

# Each cause with the model in which it is `ignored`.
with_ignored <- function(causes, reading) {
  lapply(causes, function(cause) {
    if (all(cause$members %in% reading$search$labels)) {
      cause$ignored <- cause_kind(cause$kind)$ignoring(cause, reading)
    }
    cause
  })
}

need_another_family <- function(names) {
  any(of_kinds(names, function(kind) kind$frees_model, NA))
}

# A fault that no term can hold does at most what its item does.
without_item <- function(model, item) {
  own <- item_labels(model$items) == item
  model$items$slopes[own] <- model$terms$a_set[own] <- 0
  model
}

# What cannot be estimated must not cost the user the rest. A worker that failed
# says nothing about the data.
or_unknown <- function(code, unknown = NA_real_) {
  tryCatch(quietly(code), error = function(error) {
    of_data <- inherits(error, c("irtcheck_error", "C++Error"))
    if (!of_data || inherits(error, "irtcheck_worker_error")) stop(error)
    unknown
  })
}
