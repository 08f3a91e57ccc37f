# brms's own predictions: for one response, for the two of a hurdle model, or
# for one response per item.

ask_brms <- function(answer) {
  withCallingHandlers(answer, error = function(cause) {
    abort_irt(c(
      "brms could not predict from this model.",
      i = "{.code brms::posterior_epred(fit)} must work. Define any functions of
           your own that the model calls, and fit it with its group-level
           effects saved. {.arg newdata} may have new persons, but no other new
           levels."
    ), parent = cause)
  })
}

# brms::prepare_predictions(), in which a hurdle model reads as an ordinal one
# with the further parameter `hu`. Its `hurdle` has the fields of irt::Hurdle.
prepare_fit <- function(fit) {
  if (!is.null(fit$roles)) {
    return(prepare_two_responses(fit))
  }
  if (is_wide_model(fit)) {
    return(stack_responses(prepare_responses(fit)))
  }
  prep <- if (is.null(fit[["held_out"]])) {
    prepare_by_distinct_rows(fit)
  } else {
    prepare_by_distinct_rows(fit, newdata = fit$held_out, check_response = TRUE)
  }
  severity <- severity_family(prep$family)
  if (!is.null(severity)) {
    hu <- prep$dpars$hu
    prep$hurdle <- hurdle_fields(if (is.list(hu)) hu$family$link)
    prep$family[names(severity)] <- severity
  }
  prep
}

prepare_two_responses <- function(fit) {
  roles <- fit$roles
  gate <- prepare_by_distinct_rows(fit, resp = roles$gate)
  prep <- prepare_by_distinct_rows(fit, resp = roles$severity)
  # A non-linear predictor cannot be computed away from its own parameters.
  prep$dpars$hu <- if (length(gate$nlpars) > 0L) {
    predict_dpar(gate, "mu", inverse_link = FALSE)
  } else {
    gate$dpars$mu
  }
  prep$hurdle <- hurdle_fields(gate$family$link, roles$reversed)
  prep$data$Y <- roles$score
  prep
}

# brms's own account of the model, for two draws. In the first, each variable's
# value is its position, so wherever brms puts a parameter, that draw says which
# it is, and no name is ever parsed. The second is the fit's first real draw.
probe_model <- function(fit, index) {
  draws <- rbind(seq_along(index$variables), gather_draws(index, 1L))
  ask_brms(prepare_fit(with_draws(fit, draws)))
}

# Draws x rows. brms makes several copies of what it predicts, so it is asked
# for a slice of rows at a time.
predict_dpar <- function(prep, dpar, inverse_link) {
  predictor <- prep$dpars[[dpar]]
  if (!is.list(predictor)) {
    return(matrix(as.double(predictor), prep$ndraws, prep$nobs))
  }
  if (is_stack(predictor)) {
    each <- lapply(predictor$preps, predict_dpar, dpar, inverse_link)
    return(do.call(cbind, each))
  }
  size <- ceiling(2^20 / prep$ndraws)
  if (size >= prep$nobs || prep$ndraws <= 2L) {
    return(brms::get_dpar(prep, dpar, inv_link = inverse_link))
  }
  values <- matrix(0, prep$ndraws, prep$nobs)
  for (first in seq(1L, prep$nobs, by = size)) {
    rows <- first:min(first + size - 1L, prep$nobs)
    values[, rows] <- brms::get_dpar(prep, dpar, rows, inv_link = inverse_link)
  }
  values
}

# brms::posterior_epred(), which for several responses is joined into one array.
predict_scores <- function(fit) {
  if (is_wide_model(fit)) {
    return(stack_probabilities(lapply(fit$formula$responses, function(name) {
      brms::posterior_epred(with_few_responses(fit, name), resp = name)
    })))
  }
  roles <- fit$roles
  if (is.null(roles)) {
    return(brms::posterior_epred(fit))
  }
  gate <- c(brms::posterior_epred(fit, resp = roles$gate))
  severity <- brms::posterior_epred(fit, resp = roles$severity)
  zero <- if (roles$reversed) 1 - gate else gate
  positive <- if (roles$reversed) gate else 1 - gate
  array(c(zero, positive * severity), dim(severity) + c(0L, 0L, 1L))
}

predict_probabilities <- function(fit) {
  index <- draw_index(fit)
  # brms, and many a custom family, loses a dimension with a single draw.
  if (length(index$chain) == 1L) {
    twice <- with_draws(fit, gather_draws(index, c(1L, 1L)))
    return(draws_of(predict_probabilities(twice), 1L))
  }
  check_epred_shape(ask_brms({
    prep <- if (identical(fit$family$family, "bernoulli")) {
      prepare_by_distinct_rows(fit)
    }
    if (is.null(prep) || !is.null(prep$old_order)) {
      predict_scores(fit)
    } else {
      predict_dpar(prep, "mu", inverse_link = TRUE)
    }
  }))
}

scan_predictions <- function(epred, ids) {
  scan_probabilities(epred, draw_ids = ids, what = "The model's prediction")
}

# ------------------------------------------------------------------------------
# A brmsfit's draws. brms converts all of them whenever it predicts from any, so
# it is only ever shown a copy of the fit that holds the few that are needed.

# Where each draw stands in the Stan fit, counting from 0, in brms's order.
draw_index <- function(fit) {
  sim <- if (isS4(fit$fit)) fit$fit@sim
  if (length(sim$samples) == 0L) {
    abort_irt(c(
      "The model holds no posterior draws.",
      i = "Fit it without {.code empty = TRUE} or {.code chains = 0}. If Stan
           failed, its messages from {.fn brm} say why."
    ))
  }
  saved <- vapply(sim$samples, function(chain) length(chain[[1L]]), 1L)
  warmup <- as.integer(sim$warmup2[1L] %||% 0L)
  list(
    chains = sim$samples, variables = names(sim$samples[[1L]]),
    chain = rep(seq_along(saved), saved - warmup) - 1L,
    iteration = sequence(saved - warmup, from = warmup)
  )
}

# The index of one chain, from a matrix of draws x variables.
index_matrix <- function(draws) {
  vectors <- lapply(seq_len(ncol(draws)), function(j) draws[, j])
  index_vectors(vectors, nrow(draws))
}

# The same from a vector of draws for each variable.
index_vectors <- function(vectors, n_draws = length(vectors[[1L]])) {
  list(
    chains = list(vectors), variables = seq_along(vectors),
    chain = integer(n_draws), iteration = seq_len(n_draws) - 1L
  )
}

# The index of some variables, given by position. One that is NA is always 0.
select_variables <- function(index, variables) {
  zeros <- list(double(max(index$iteration) + 1L))
  index$chains <- lapply(index$chains, function(chain) {
    selected <- replace(.subset(chain, variables), is.na(variables), zeros)
    rapply(selected, as.double, c("integer", "logical"), how = "replace")
  })
  index$variables <- index$variables[variables]
  index
}

# The fields of irt::Chains. They point into the fit, since filling fresh memory
# can take longer than the checks. A `copy` holds these draws alone, and is for
# sending to a worker.
chain_fields <- function(index, ids, copy = FALSE) {
  if (copy) {
    return(chain_fields(index_matrix(gather_draws(index, ids)), seq_along(ids)))
  }
  list(
    vectors = unlist(index$chains, recursive = FALSE, use.names = FALSE),
    n_variables = length(index$variables),
    chain = index$chain[ids], iteration = index$iteration[ids]
  )
}

# The chain_fields() of some of their variables, given by position.
narrow_chains <- function(chains, columns) {
  n_variables <- chains$n_variables
  starts <- seq(0L, length(chains$vectors) - 1L, by = n_variables)
  chains$vectors <- chains$vectors[outer(columns, starts, "+")]
  chains$n_variables <- length(columns)
  chains
}

# A matrix of draws x variables, both given by position.
gather_draws <- function(index, ids, variables = seq_along(index$variables)) {
  cpp_gather_draws(
    index$chains, index$chain[ids], index$iteration[ids], variables - 1L
  )
}

# Some draws of a matrix or array of predictions.
draws_of <- function(x, ids) {
  if (is.matrix(x)) x[ids, , drop = FALSE] else x[ids, , , drop = FALSE]
}

# The fit with one chain of these draws of all its variables, and without its
# compiled model.
with_draws <- function(fit, draws) {
  sim <- fit$fit@sim
  chain <- index_matrix(draws)$chains[[1L]]
  sim$samples <- list(rlang::set_names(chain, names(sim$samples[[1L]])))
  sim[c("chains", "thin")] <- 1L
  sim[c("warmup", "warmup2")] <- 0L
  sim[c("iter", "n_save")] <- nrow(draws)
  sim$permutation <- list(seq_len(nrow(draws)))
  fit$fit@sim <- sim
  attr(fit$fit, "stanmodel") <- NULL
  fit$fit@.MISC <- emptyenv()
  fit$criteria <- list()
  # brms would warn of the imputations in every block; see warn_imputed().
  class(fit) <- union("irtcheck_chain", setdiff(class(fit), "brmsfit_multiple"))
  fit
}

# ------------------------------------------------------------------------------
# brms finds some functions by name when it predicts: those in the formulas, and
# a custom family's. A worker has none of the user's unless they are sent.

# See find_exports().
model_exports <- function(fit) {
  called <- called_functions(model_formulas(fit$formula))
  families <- lapply(response_forms(fit$formula), function(form) {
    form$family$mix %||% list(form$family)
  })
  export_functions(c(
    Filter(is_users_function, mget(
      called, globalenv(), "function", list(NULL),
      inherits = TRUE
    )),
    unlist(lapply(unname(do.call(c, families)), family_predictor))
  ))
}

# Those of base R are on every worker.
is_users_function <- function(fun) {
  rlang::is_closure(fun) && !identical(environment(fun), .BaseNamespaceEnv)
}

# The posterior_epred() of a custom family, under the name that brms looks for.
family_predictor <- function(family) {
  if (!identical(family$family, "custom")) {
    return(NULL)
  }
  name <- paste0("posterior_epred_", family$name)
  fun <- family[["posterior_epred"]] %||% get0(name, family$env, "function")
  if (!is.null(fun)) rlang::set_names(list(fun), name)
}
