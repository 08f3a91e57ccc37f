# A brms model in wide form: a row for each person, a response for each item.

# As read_one_response(). The `wide_data` are the fit's, with their `id`.
read_wide_responses <- function(fit) {
  terms <- unname(parse_formula(fit$formula)$terms)
  items <- vapply(terms, function(term) deparse1(term$respform[[2L]]), "")
  if ("item" %in% names(fit$data)) abort_several_responses("item")
  Map(check_wide_family, terms, items)
  index <- draw_index(fit)
  prep <- probe_model(fit, index)
  preps <- prep$dpars$mu$preps
  lapply(preps, check_wide_response)
  wide_data <- with_person_ids(fit)
  list(
    fit = fit, index = index, prep = prep, wide_data = wide_data,
    data = lengthen(wide_data, terms, items),
    coding = stack_codings(lapply(preps, function(one) {
      response_coding(fit, index, one)
    }))
  )
}

abort_several_responses <- function(item_var) {
  abort_irt(c(
    "The model has several responses to each {.field {item_var}}, but a check
     needs one.",
    i = "Pass the {.code posterior_epred(fit, resp = )} of one response to
         {.fn irt_draws}.",
    i = "If each response is an item, leave out {.arg item_var}, and have no
         variable called {.field item}. For a hurdle model, see
         {.code ?hurdle_acat}."
  ))
}

check_wide_family <- function(term, item) {
  known <- c("bernoulli", ordinal_families)
  if (!term$family$family %in% known) {
    abort_irt(c(
      "The response {.val {item}} is of the
       {.val {term$family$name %||% term$family$family}} family, but in wide
       form each must be one of {.val {known}}.",
      i = "Leave out a response that is no item. Fit other families of whole
           numbers in long form, with one row for each response."
    ), class = "irtcheck_family_error")
  }
}

check_wide_response <- function(prep) {
  check_plain_responses(prep$data)
  if (!is.null(prep$old_order)) {
    abort_irt(c(
      "A model in wide form cannot be checked with an autocorrelation term.",
      i = "Fit it in long form, with one row for each response."
    ))
  }
}

# Without an `id`, the persons are the group that has a level for each row. In a
# model with no groups they are the rows.
with_person_ids <- function(fit) {
  data <- fit$data
  groups <- groups_of_single_rows(fit)
  if (!"id" %in% names(data)) {
    if (length(groups) > 0L) data$id <- data[[groups[1L]]]
    if (NROW(fit$ranef) == 0L) data$id <- rownames(data)
  }
  data
}

# The rows of each response in turn, with its name as `item`. The responses'
# own columns would only take up room.
lengthen <- function(data, terms, items) {
  rows <- lapply(terms, function(term) {
    subset <- subset_expression(term)
    if (is.null(subset)) seq_len(nrow(data)) else which(in_subset(subset, data))
  })
  responses <- unlist(lapply(terms, function(term) all.vars(term$respform)))
  shared <- as.list(data)[!names(data) %in% responses]
  long <- tibble::as_tibble(shared, .rows = nrow(data))[unlist(rows), ]
  long$item <- factor(rep(items, lengths(rows)), items)
  long
}

# Beside ordinal items, binary ones count from 1 too, as in long form.
stack_codings <- function(codings) {
  tops <- lapply(codings, function(own) rep_len(own$top, length(own$score)))
  list(
    score = unlist(lapply(codings, `[[`, "score")), top = unlist(tops),
    lowest = max(vapply(codings, `[[`, 1L, "lowest"))
  )
}

# The model's rows, with the persons in the order of the wide data, whichever
# items they left out.
as_in_wide_data <- function(model, units) {
  if (!"item" %in% crossed_variables(units$item_var)) {
    abort_several_responses(units$item_var)
  }
  rows <- model$rows
  labels <- variable_values(model$wide_data, units$person_var)
  persons <- unique(plain_labels(labels))
  rows$person <- match(rows$persons, persons)[rows$person]
  rows$persons <- persons
  rows
}

# ------------------------------------------------------------------------------
# A brms model in wide form, prepared as if it had one response: the rows of the
# first item, then those of the second, and so on.

# A list with brms::prepare_predictions() of each response.
prepare_responses <- function(fit) {
  subsets <- lapply(parse_formula(fit$formula)$terms, subset_expression)
  if (all(lengths(subsets) == 0L)) {
    return(unname(prepare_by_distinct_rows(fit)$resps))
  }
  # With subset(), brms takes one response at a time.
  lapply(fit$formula$responses, function(name) {
    brms::prepare_predictions(with_few_responses(fit, name), resp = name)
  })
}

# To predict one response, brms prepares the data of all. So it is shown a model
# of just two, the fewest with which it keeps their parameters' names.
with_few_responses <- function(fit, name) {
  if (has_re_terms(fit)) {
    return(fit)
  }
  responses <- fit$formula$responses
  kept <- responses %in% c(name, setdiff(responses, name)[1L])
  fit$formula$forms <- fit$formula$forms[kept]
  fit$formula$responses <- responses[kept]
  fit
}

stack_responses <- function(preps) {
  discs <- lapply(preps, function(prep) prep$dpars$disc %||% 1)
  for (i in seq_along(preps)) preps[[i]]$dpars$disc <- discs[[i]]
  has_disc <- !all(vapply(discs, is_fixed_at_1, NA))
  list(
    ndraws = preps[[1L]]$ndraws, nobs = sum(vapply(preps, `[[`, 1L, "nobs")),
    family = common_family(preps), thres = stack_thresholds(preps),
    dpars = list(
      mu = new_stack(preps, "mu"), disc = if (has_disc) new_stack(preps, "disc")
    )
  )
}

# A `disc` with no formula is fixed, but Stan saves it as a variable, so a probe
# shows its position before its value.
is_fixed_at_1 <- function(disc) {
  !is.list(disc) && disc[length(disc)] == 1
}

# One parameter's predictor, made of those of the responses.
new_stack <- function(preps, dpar) {
  structure(list(preps = preps, dpar = dpar), class = "irtcheck_stack")
}

is_stack <- function(predictor) {
  inherits(predictor, "irtcheck_stack")
}

stacked_predictors <- function(stack) {
  lapply(stack$preps, function(prep) prep$dpars[[stack$dpar]])
}

# With a logit or probit link, a Bernoulli response is one of any ordinal family
# with a single threshold. Other links go by brms's probabilities anyway.
common_family <- function(preps) {
  distinct <- function(field) {
    unique(vapply(preps, function(prep) prep$family[[field]], ""))
  }
  the_one <- function(x) if (length(x) == 1L) x else "mixed"
  ordinal <- setdiff(distinct("family"), "bernoulli")
  list(
    family = if (length(ordinal) == 0L) "bernoulli" else the_one(ordinal),
    link = the_one(distinct("link"))
  )
}

# Draws x rows x categories, from the brms::posterior_epred() of each response.
stack_probabilities <- function(epreds) {
  n_rows <- vapply(epreds, ncol, 1L)
  n_categories <- vapply(epreds, n_categories_of, 1L)
  stacked <- array(0, c(nrow(epreds[[1L]]), sum(n_rows), max(n_categories)))
  for (i in seq_along(epreds)) {
    own <- epreds[[i]]
    rows <- sum(n_rows[seq_len(i - 1L)]) + seq_len(n_rows[i])
    stacked[, rows, seq_len(n_categories[i])] <-
      if (is.matrix(own)) c(1 - own, own) else own
  }
  stacked
}
