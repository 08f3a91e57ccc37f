# irt_draws() from draws of parameters, and the formats that draws come in.

# ------------------------------------------------------------------------------
# Formats.

is_posterior_format <- function(x) {
  inherits(x, c("draws", "rvar", "mcmc", "mcmc.list", "CmdStanFit", "stanfit"))
}

# As in theta[1], theta[2], which is how samplers name their columns.
has_indexed_columns <- function(x) {
  names <- colnames(x)
  length(names) > 1L && mean(grepl("^[[:alpha:]][^][]*\\[.+\\]$", names)) > 0.5
}

# An array with the draws first, and the attribute `n_chains`. Of several
# variables it takes the one that is named like the argument.
as_draws_of <- function(x, arg) {
  check_installed("posterior", "to read draws in this format")
  if (inherits(x, "stanfit")) x <- as.array(x)
  if (!inherits(x, "rvar")) {
    variables <- posterior::as_draws_rvars(x)
    names <- grep("__$|^lprior$", names(variables), value = TRUE, invert = TRUE)
    if (length(names) != 1L && !arg %in% names) {
      abort_irt(c(
        "{.arg {arg}} must be the draws of one variable, but has
         {.val {some_of(names)}}.",
        i = "Choose one, as in
             {.code posterior::subset_draws(draws, \"{names[1L]}\")}."
      ), class = "irtcheck_argument_error")
    }
    x <- variables[[if (arg %in% names) arg else names]]
  }
  structure(posterior::draws_of(x), n_chains = posterior::nchains(x))
}

# Plain arrays are left as they are, so that they are never copied.
plain_draws <- function(x, arg) {
  if (is_posterior_format(x)) as_draws_of(x, arg) else x
}

# Draws of abilities are a table of numbers too, but no responses.
check_not_draws <- function(data) {
  fractions <- function(x) is.double(x) && !is_whole(x[is.finite(x)])
  looks_sampled <- length(dim(data)) == 2L && has_indexed_columns(data) &&
    fractions(unlist(utils::head(data, 20L), use.names = FALSE))
  if (is_posterior_format(data) || looks_sampled) {
    abort_irt(c(
      "These are posterior draws, not responses.",
      i = "Put them together with the responses, as in
           {.code irt_draws(theta = , difficulty = , response = )}, and check
           that."
    ), class = "irtcheck_argument_error")
  }
}

# ------------------------------------------------------------------------------
# The parameters.

# Draws x units x steps. A plain vector is the same in every draw.
read_parameter <- function(x, arg, most_dimensions = 2L) {
  if (is_posterior_format(x) || has_indexed_columns(x)) x <- as_draws_of(x, arg)
  if (is.data.frame(x)) x <- as.matrix(x)
  if (!is.numeric(x) || length(x) == 0L) {
    abort_argument(arg, "numeric draws", x)
  }
  if (length(dim(x)) < 2L) x <- t(x)
  if (prod(dim(x)[-seq_len(most_dimensions)]) != 1L) {
    abort_irt(c(
      "{.arg {arg}} is {describe_shape(x)}, but must be draws x
       {if (arg == 'theta') 'persons' else 'items'}.",
      i = "For a model of several traits, give its predictions as {.arg epred}."
    ), class = "irtcheck_argument_error")
  }
  structure(
    array(as.double(x), c(dim(x)[1:2], prod(dim(x)[-(1:2)]))),
    units = colnames(x), n_chains = attr(x, "n_chains")
  )
}

# All with the same draws, and those of the items with the same items.
read_parameters_given <- function(given) {
  parameters <- Map(read_parameter, given, names(given), ifelse(
    names(given) == "difficulty", 3L, 2L
  ))
  n_draws <- nrow(parameters$theta)
  n_items <- ncol(parameters$difficulty)
  Map(function(x, arg) {
    if (!nrow(x) %in% c(1L, n_draws)) {
      abort_irt("{.arg {arg}} has {nrow(x)} draws, but {.arg theta} has
                 {n_draws}. The draws must come first.")
    }
    if (arg != "theta" && !ncol(x) %in% c(1L, n_items)) {
      abort_irt("{.arg {arg}} has {ncol(x)} items, but {.arg difficulty} has
                 {n_items}.")
    }
    x
  }, parameters, names(parameters))
}

# By the name that a user may give: brms's name for it.
parameter_families <- c(
  acat = "acat", pcm = "acat", gpcm = "acat", rsm = "acat", rasch = "acat",
  cumulative = "cumulative", grm = "cumulative", sratio = "sratio",
  cratio = "cratio", bernoulli = "acat", "1pl" = "acat", "2pl" = "acat",
  "3pl" = "acat"
)

read_parameter_family <- function(family, parameters) {
  binary <- dim(parameters$difficulty)[3L] == 1L
  if (!binary && !is.null(parameters$guessing)) {
    abort_irt("{.arg guessing} is only for binary items.")
  }
  if (!binary && is.null(family)) {
    abort_irt(c(
      "With several thresholds for an item, {.arg family} must say what they
       are.",
      i = "Give {.val acat} for a partial credit model, {.val cumulative} for a
           graded one, or {.val sratio} for a sequential one."
    ), class = "irtcheck_argument_error")
  }
  if (!is.list(family)) family <- list(family = family %||% "acat")
  name <- check_choice(family$family, names(parameter_families), "family")
  list(
    family = parameter_families[[name]],
    link = check_choice(family$link %||% "logit", c("logit", "probit"), "link")
  )
}

# For each of the distinct `labels`, its column of the parameter `x`. A wide
# table has them `in_order`.
parameter_columns <- function(labels, x, arg, unit, in_order) {
  named <- match(as_text(plain_labels(labels)), attr(x, "units"))
  n <- ncol(x)
  if (!anyNA(named)) {
    return(named)
  }
  if (n == 1L && arg %in% c("slope", "guessing")) {
    return(rep(1L, length(labels)))
  }
  columns <- if (!in_order) {
    positions_of_labels(labels, n, arg, unit)
  } else if (length(labels) == n) {
    seq_len(n)
  }
  columns %||% abort_irt(c(
    "{.arg {arg}} is for {n} {unit}{cli::qty(n)}{?s}, but the responses have
     {length(labels)}.",
    i = "Give draws x {unit}s, and name the columns after the {unit}s."
  ), class = "irtcheck_argument_error")
}

# Among `n` columns without names, or NULL.
positions_of_labels <- function(labels, n, arg, unit) {
  if (is.numeric(labels) && all(labels %in% seq_len(n))) {
    return(as.integer(labels))
  }
  if (!n %in% c(nlevels(labels), length(labels))) {
    return(NULL)
  }
  if (!is.factor(labels)) {
    inform_irt("Took the columns of {.arg {arg}} to be the {unit}s in sorted
                order, as {.fn factor} has them.")
  }
  as.integer(if (nlevels(labels) == n) labels else factor(labels))
}

# The parameters of just these persons and items, in their order, for all draws.
arrange_parameters <- function(parameters, persons, items, in_order) {
  n_draws <- nrow(parameters$theta)
  Map(function(x, arg) {
    unit <- if (arg == "theta") "person" else "item"
    labels <- if (arg == "theta") persons else items
    columns <- parameter_columns(labels, x, arg, unit, in_order)
    x <- x[rep_len(seq_len(nrow(x)), n_draws), columns, , drop = FALSE]
    check_parameter_values(x, arg, as_text(plain_labels(labels)))
  }, parameters, names(parameters))
}

# Thresholds that an item lacks are NA in all draws, and come last.
count_steps <- function(difficulty) {
  known <- matrix(colSums(!is.na(difficulty)) > 0L, ncol(difficulty))
  pmax(max.col(cbind(TRUE, known), "last") - 1L, 1L)
}

check_parameter_values <- function(x, arg, labels) {
  wrong <- !is.finite(x)
  if (arg == "difficulty") {
    wrong <- wrong & slice.index(x, 3L) <= count_steps(x)[slice.index(x, 2L)]
  }
  if (arg == "guessing") wrong <- wrong | x < 0 | x >= 1
  if (any(wrong)) {
    abort_parameter(x, arrayInd(which.max(wrong), dim(x)), arg, labels)
  }
  x
}

abort_parameter <- function(x, cell, arg, labels) {
  abort_irt(c(
    "{.arg {arg}} is {signif(x[cell], 3L)} for {.val {labels[cell[2L]]}} in draw
     {cell[1L]}.",
    i = if (arg == "guessing") "It must be a probability below 1."
  ), class = "irtcheck_argument_error")
}

# Draws x items x steps.
step_logits <- function(parameters, theta) {
  c(parameters$slope %||% 1) * (c(theta) - parameters$difficulty)
}

check_graded_order <- function(parameters, items) {
  logits <- step_logits(parameters, 0)
  n <- dim(logits)[3L]
  rising <- logits[, , -1L, drop = FALSE] > logits[, , -n, drop = FALSE]
  wrong <- unique(slice.index(rising, 2L)[which(rising)])
  if (length(wrong) > 0L) {
    abort_irt(c(
      "The thresholds of {.val {some_of(items[wrong])}} are out of order, which
       those of a graded model cannot be.",
      i = "Give difficulties, not intercepts. For a partial credit model, give
           {.code family = \"acat\"}."
    ), class = "irtcheck_argument_error")
  }
}

# ------------------------------------------------------------------------------
# The responses.

# Each row's `response`, `person` and `item`.
long_responses <- function(table, n_items) {
  # The parameters say what the lowest code is.
  responses <- withCallingHandlers(
    read_responses(table, fixed_items = TRUE, n_items = n_items),
    irtcheck_shift_message = function(message) invokeRestart("muffleMessage")
  )
  scores <- responses$scores + isTRUE(responses$shifted)
  list(
    response = c(scores), person = responses$persons[row(scores)],
    item = factor(colnames(scores), colnames(scores))[col(scores)],
    covariates = responses$covariates
  )
}

# Samplers differ in whether ordered categories count from 0 or from 1.
lowest_code <- function(response, top) {
  if (has_word_levels(response)) {
    return(0L)
  }
  values <- column_values(response, "response")
  if (any(values == 0, na.rm = TRUE)) {
    0L
  } else if (any(values > top, na.rm = TRUE)) {
    1L
  } else {
    abort_irt(c(
      "The responses may count from 0 or from 1.",
      i = "Set {.arg lowest} to the code of the first category."
    ), class = "irtcheck_argument_error")
  }
}

# The fields of an irt_draws. `long` has the `response`, and unless that is a
# table, the `person` and `item`.
parameter_draws <- function(given, family, long, lowest) {
  parameters <- read_parameters_given(Filter(Negate(is.null), given))
  family <- read_parameter_family(family, parameters)
  n_chains <- attr(parameters$theta, "n_chains")
  wide <- is.null(long$person)
  if (wide) long <- long_responses(long$response, ncol(parameters$difficulty))
  check_row_vectors(length(long$response), long[1:3], "response")
  items <- sort(unique(long$item))
  parameters <- arrange_parameters(parameters, unique(long$person), items, wide)
  if (family$family == "cumulative") check_graded_order(parameters, items)
  top <- count_steps(parameters$difficulty)[match(long$item, items)]
  lowest <- check_count(lowest %||% lowest_code(long$response, top), min = -1e6)
  score <- response_scores(long$response, lowest, max(top) + 1L, "difficulty")
  row <- which(score > top)[1L]
  if (!is.na(row)) {
    abort_irt("{.val {as_text(long$item[row])}} has a response of
               {score[row] + lowest}, but only {top[row]} threshold{?s}.")
  }
  rows <- labelled_rows(score, long$person, long$item, top)
  list(
    parameters = parameters, family = family, lowest = lowest, rows = rows,
    n_chains = n_chains, covariates = long$covariates,
    doubts = doubt_order(rows, "parameters", function(used) {
      expected_at_means(parameters, family, rows, used)
    })
  )
}

# The expected score of the `used` rows, at the posterior means.
expected_at_means <- function(parameters, family, rows, used) {
  item <- rows$item[used]
  means <- lapply(parameters, colMeans)
  logits <- c(means$slope[item] %||% 1) *
    (means$theta[rows$person[used]] - means$difficulty[item, , drop = FALSE])
  if (family$link == "probit") logits <- 1.702 * logits
  logits[is.na(logits)] <- -Inf
  running <- function(x) x %*% upper.tri(diag(ncol(x)), diag = TRUE)
  passed <- stats::plogis(logits)
  if (family$family == "acat") {
    weights <- exp(running(pmin(pmax(logits, -300), 15)))
    passed <- weights * col(weights) / (1 + rowSums(weights))
  } else if (family$family != "cumulative") {
    passed <- exp(running(log(passed + 1e-300)))
  }
  guessing <- c(means$guessing[item] %||% 0)
  guessing + (1 - guessing) * rowSums(passed)
}
