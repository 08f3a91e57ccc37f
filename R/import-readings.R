# What the readers of other packages' fits have in common.

# A fit as it was read:
#
# responses    an irt_data
# items        an item_set(); on a standard normal ability if `estimator` is MML
# df, log_lik  the number of free parameters, and the package's own likelihood
# converged    whether the package says so
# penalised    whether priors or bounds may have moved the estimates
# bounded      whether a slope or threshold is known to sit at a bound
# replace      NULL, or a sentence on why the estimates cannot be used
new_reading <- function(package, responses, items, estimator, df, log_lik,
                        converged = TRUE, penalised = FALSE, bounded = FALSE,
                        replace = NULL) {
  list(
    package = package, responses = responses, items = items,
    estimator = estimator, df = df, log_lik = log_lik, converged = converged,
    penalised = penalised, bounded = bounded, replace = replace
  )
}

# From a table of scores that count from 0.
foreign_responses <- function(data, persons = row_labels(data)) {
  force(persons)
  scores <- as.matrix(data)
  new_irt_data(
    matrix(
      as.integer(scores), nrow(scores),
      dimnames = list(NULL, item_names(colnames(data), ncol(data)))
    ),
    persons
  )
}

# A matrix from one vector for each item, whose missing scores cannot occur.
bind_intercepts <- function(rows) {
  n_scores <- max(lengths(rows))
  unname(t(vapply(rows, function(row) {
    c(row, rep(-Inf, n_scores - length(row)))
  }, numeric(n_scores))))
}

# `problem` and `cure` are cli markup, evaluated in the caller.
refuse_fit <- function(package, problem, cure = check_responses_instead,
                       envir = parent.frame()) {
  abort_irt(
    c(paste0("The ", package, " fit ", problem, "."), i = cure),
    class = "irtcheck_import_error", .envir = envir
  )
}

check_responses_instead <- "Check the responses themselves, or fit this model
  with brms. See {.code ?other_fits} for the fits that are taken."

check_unweighted <- function(package, weights) {
  if (any(weights != 1)) {
    refuse_fit(
      package, "has weights, but the checks count every person once",
      "Fit it without weights, with one row for each person."
    )
  }
}

check_one_dimension <- function(package, n_dimensions) {
  if (n_dimensions != 1L) {
    refuse_fit(
      package, "has {n_dimensions} dimensions, but the checks need one",
      "Fit and check each scale on its own."
    )
  }
}

refuse_groups <- function(package) {
  refuse_fit(
    package, "has several groups",
    "Fit and check each group on its own, or all persons as one group."
  )
}

refuse_covariates <- function(package) {
  refuse_fit(
    package, "has person covariates",
    "Fit it without them, or fit the same model with brms."
  )
}

# Abilities at which our probabilities are compared with a package's.
probe_abilities <- c(-2, -0.5, 0.7, 2.5)

# Guards against a model, or a version of the package, that we do not know.
verify_reading <- function(package, ours, theirs, tolerance = 1e-6) {
  agree <- length(ours) == length(theirs) &&
    isTRUE(all(abs(ours - theirs) <= tolerance))
  if (!agree) {
    refuse_fit(package, "cannot be read: the parameters that were found do not
                         give the probabilities or likelihood that it has")
  }
}

# Abilities by categories, item after item, as several packages return them.
probabilities_side_by_side <- function(items, theta = probe_abilities) {
  p <- aperm(category_probabilities(items, theta), c(1L, 3L, 2L))
  matrix(p, length(theta))[, t(possible_scores(items)), drop = FALSE]
}
