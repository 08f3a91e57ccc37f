# Abilities from a matrix of scores and an item_set().

ability_methods <- c("WL", "ML", "BM", "EAP")

# The likelihood of an all-correct pattern has no maximum, so ML needs limits.
standard_limits <- c(-4, 4)

search_nodes <- 241L

# How to estimate. The core searches between `lowest` and `highest`: these are
# the `limits` of ML and BM, but WL is followed past them if need be.
ability_rule <- function(method, items, mu = 0, sigma = 1,
                         limits = standard_limits) {
  range <- switch(method,
    WL = informative_range(items, margin = 3),
    EAP = mu + c(-7, 7) * sigma,
    limits
  )
  prior <- if (method == "EAP") eap_population(items, mu, sigma, range)
  list(
    method = method, mu = mu, sigma = sigma,
    lowest = range[1L], highest = range[2L],
    n_nodes = max(length(prior$nodes), search_nodes),
    log_weights = c(prior$log_weights)
  )
}

# A wide prior needs many nodes.
eap_population <- function(items, mu, sigma, range) {
  information <- top_information(items, informative_range(items, margin = 0))
  n_nodes <- count_nodes(
    range, information + 1 / sigma^2, 2 / 3, c(search_nodes, Inf)
  )
  if (n_nodes > 1e4) {
    abort_irt("A prior with {.arg sigma} of {sigma} is too wide to integrate
               over. Narrow it, or use {.val WL}.")
  }
  normal_population(mu, sigma, ability_grid(range, n_nodes))
}

# The thresholds' range, widened by `margin` logits. Flat items have far-off
# thresholds and say little, so they do not count.
informative_range <- function(items, margin) {
  steepness <- abs(items$slopes)
  typical <- stats::median(steepness[steepness > 0])
  thresholds <- item_thresholds(items)[which(steepness >= typical / 4), ]
  thresholds <- thresholds[is.finite(thresholds)]
  if (length(thresholds) == 0L) {
    return(standard_limits)
  }
  range(thresholds) + c(-margin, margin) / typical
}

# A list of `theta` and `se`, which are NA for a row with no response.
estimate_abilities <- function(scores, items,
                               rule = ability_rule("WL", items), cores = 1L) {
  named_columns(cpp_abilities(scores, items, rule, cores), c("theta", "se"))
}

# The ability_rule() of a model. The prior is by default the population that it
# estimated or assumed.
model_rule <- function(model, method, mu = NULL, sigma = NULL) {
  items <- model$items
  mu <- mu %||% model$population$mean
  sigma <- sigma %||% max(model$population$sd, smallest_sd)
  # Rasch logits have no standard spread, and known items may lie anywhere, so
  # the limits follow the items.
  limits <- range(
    mu + sigma * standard_limits,
    if (model$family %in% rasch_models) informative_range(items, margin = 4),
    if (model$given) informative_range(items, margin = 2)
  )
  ability_rule(method, items, mu, sigma, limits)
}

# `theta` and `se` of the persons of an irt_fit. ML has no prior.
fit_abilities <- function(fit, method = "WL", mu = NULL, sigma = NULL) {
  if (method == "ML") mu <- sigma <- NULL
  model <- fit$irt_model
  respondents <- fit[["respondents"]]
  if (!is.null(respondents) && method == "EAP" && is.null(c(mu, sigma))) {
    found <- respondent_posterior(model, fit$responses, respondents)
    return(found[c("theta", "se")])
  }
  if (has_terms(model)) {
    return(terms_abilities(model, fit$responses, method, mu, sigma))
  }
  rule <- model_rule(model, method, mu, sigma)
  estimate_abilities(fit$responses$scores, model$items, rule)
}

# One person's responses, with their mean and variance at the WL ability.
expected_scores <- function(fit, person_index) {
  items <- fit$irt_model$items
  scores <- fit$responses$scores[person_index, , drop = FALSE]
  moments <- if (has_terms(fit$irt_model)) {
    terms_moments(fit$irt_model, keep_persons(fit$responses, person_index))
  } else {
    cpp_score_moments(items, estimate_abilities(scores, items)$theta)
  }
  tibble::tibble(
    item = colnames(scores), observed = as.vector(scores),
    expected = moments[, 1L], variance = moments[, 2L]
  )
}

# lz and lz*, with the `skewness` of lz*'s sum, at `theta` or else at the
# abilities that the rule estimates.
person_statistics <- function(scores, items, rule, theta = NULL,
                              mean_squares = FALSE, cores = 1L) {
  named_columns(
    cpp_person_fit(scores, items, rule, theta, mean_squares, cores),
    c("theta", "se", "lz", "lzstar", "skewness", "infit", "outfit")
  )
}

named_columns <- function(x, names) {
  rlang::set_names(matrix_columns(x), names)
}

check_not_eap <- function(method, arg = rlang::caller_arg(method)) {
  if (identical(method, "EAP")) {
    abort_irt(c(
      "lz* is not defined for EAP abilities: its correction needs an estimate
       that solves an estimating equation, and a posterior mean does not.",
      i = "Set {.arg {arg}} to {.val BM}, which has the same prior, or to
           {.val WL} or {.val ML}."
    ), class = "irtcheck_argument_error")
  }
  method
}

check_prior_sd <- function(x, arg = rlang::caller_arg(x)) {
  if (!is_number(x) || x <= 0) abort_argument(arg, "a positive number", x)
  as.double(x)
}

# Each person's number of responses and total, and whether no other pattern on
# their items could have a more extreme one.
person_totals <- function(scores, items) {
  range <- score_range(items)
  n_items <- score <- lowest <- highest <- integer(nrow(scores))
  for (item in seq_len(ncol(scores))) {
    given <- unname(scores[, item])
    answered <- !is.na(given)
    n_items <- n_items + answered
    score <- score + replace(given, !answered, 0L)
    lowest <- lowest + answered * range$lowest[item]
    highest <- highest + answered * range$highest[item]
  }
  score[n_items == 0L] <- NA
  list(
    n_items = n_items, score = score,
    extreme = score == lowest | score == highest
  )
}
