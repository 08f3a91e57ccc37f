# From the C++ core's output to the tables of a fit.

new_mfrm <- function(core, design, ratings, config) {
  layout <- parameter_layout(design)
  errors <- mfrm_errors(core, design, layout)
  categories <- category_table(ratings, config, design, core$rows$used)
  status <- mfrm_statuses[core$status + 1L]
  fit <- structure(
    list(
      facets = list(
        person = person_table(core, ratings, config),
        others = level_table(core, design, ratings, errors)
      ),
      steps = step_table(core$parameters, categories, layout, errors),
      population = if (layout$spread %in% errors$free) {
        tibble::tibble(
          Mean = -core$parameters[layout$overall],
          SD = core$parameters[layout$spread]
        )
      },
      categories = categories,
      subsets = find_subsets(ratings, config, core$rows$used),
      converged = status == "converged", iterations = core$iterations,
      status = status, log_likelihood = core$log_likelihood,
      n_parameters = count_parameters(core, design, ratings, config),
      exact_errors = !is.null(errors$covariance),
      config = config, ratings = ratings, rows = core$rows,
      parameters = core$parameters,
      format_version = format_version
    ),
    class = c("irtcheck_mfrm", "mfrm_fit")
  )
  with_fair_averages(fit)
}

count_parameters <- function(core, design, ratings, config) {
  estimated <- !core$extreme_person & !anchored_persons(ratings, config)
  n_abilities <- if (config$method == "JML") sum(estimated) else 0L
  length(core$free) - length(centred_facets(design)) + n_abilities
}

person_table <- function(core, ratings, config) {
  anchored <- anchored_persons(ratings, config)
  unrated <- tabulate(ratings$person, length(ratings$persons)) == 0L
  tibble::tibble(
    Person = ratings$persons,
    Estimate = replace(core$ability, unrated & !anchored, NA),
    SE = replace(core$ability_se, unrated | anchored, NA),
    Extreme = core$extreme_person & !unrated & !anchored, Anchored = anchored
  )
}

level_table <- function(core, design, ratings, errors) {
  anchored <- !is.na(design$anchor)
  extreme <- !is.na(core$extreme_se)
  unrated <- tabulate(design$levels + 1L, length(anchored)) == 0L
  tibble::tibble(
    Facet = names(ratings$levels)[design$facet + 1L],
    Level = unlist(ratings$levels, use.names = FALSE),
    Estimate = replace(
      core$parameters[seq_along(anchored)], unrated & !anchored, NA
    ),
    SE = ifelse(extreme, core$extreme_se, errors$levels),
    Extreme = extreme, Anchored = anchored
  )
}

# One row per scale and category, in the order of the core's intercepts.
category_table <- function(ratings, config, design, used) {
  n <- design$n_scales * design$n_categories
  cell <- design$scale * design$n_categories + design$score + 1L
  tibble::tibble(
    Level = rep(step_levels(ratings, config), each = design$n_categories),
    Score = rep_len(ratings$range[1L]:ratings$range[2L], n),
    N = tabulate(cell, n), Used = tabulate(cell[used], n)
  )
}

# A step is the difference of two intercepts. Across unused categories that
# difference is shared out, so that the steps stay finite and sum to 0.
step_table <- function(parameters, categories, layout, errors) {
  used <- which(categories$Used > 0L)
  scale <- cumsum(categories$Score == categories$Score[1L])
  within <- diff(scale[used]) == 0L
  width <- diff(used)[within]
  from <- rep(used[-length(used)][within], width)
  to <- rep(used[-1L][within], width)
  lower <- layout$intercepts[from]
  upper <- layout$intercepts[to]
  number <- categories$Score[from] - categories$Score[1L] + sequence(width)
  tibble::tibble(
    Level = categories[["Level"]][from],
    Step = paste0("Step_", number),
    Estimate = (parameters[upper] - parameters[lower]) / (to - from),
    SE = difference_errors(errors, lower, upper) / (to - from),
    From = categories$Score[from], To = categories$Score[to]
  )
}

# ------------------------------------------------------------------------------
# Standard errors of the levels and steps.

# Inverting the information costs the cube of the number of parameters.
most_exact_errors <- 500L

# With this ridge on an information of unit diagonal, a parameter that the data
# do not identify gets a variance far above `unidentified_variance`.
information_ridge <- 1e-11
unidentified_variance <- 1e6

# Returns the `levels`' errors and, unless there are too many parameters, the
# `covariance` of the `free` ones.
mfrm_errors <- function(core, design, layout) {
  free <- core$free + 1L
  is_level <- free %in% layout$levels
  facet <- design$facet[free]
  constraints <- outer(facet, centred_facets(design), `==`) & is_level
  if (length(core$information) > 0L || length(free) == 0L) {
    information <- matrix(core$information, length(free))
    covariance <- constrained_covariance(information, constraints)
    variances <- diag(covariance)
  } else {
    covariance <- NULL
    variances <- diagonal_variances(core$diagonal[free], constraints)
  }
  levels <- rep(NA_real_, length(layout$levels))
  levels[free[is_level]] <- sqrt(pmax(variances[is_level], 0))
  list(levels = levels, covariance = covariance, free = free)
}

# The covariance of estimates that sum to 0 over each column of `constraints`.
# It is NA for those that the data leave undetermined.
constrained_covariance <- function(information, constraints) {
  scale <- 1 / sqrt(pmax(diag(information), 1))
  scales <- outer(scale, scale)
  basis <- constraints * scale
  basis <- t(t(basis) / sqrt(colSums(basis^2)))
  definite <- information * scales + tcrossprod(basis) +
    diag(information_ridge, length(scale))
  root <- tryCatch(chol(definite), error = function(not_at_a_maximum) NULL)
  if (is.null(root)) {
    return(information * NA)
  }
  covariance <- chol2inv(root)
  if (ncol(basis) > 0L) {
    along <- covariance %*% basis
    covariance <- covariance - along %*% solve(t(basis) %*% along, t(along))
  }
  undetermined <- diag(covariance) > unidentified_variance
  covariance[outer(undetermined, undetermined, `|`)] <- NA
  covariance * scales
}

# Exact for a balanced and complete design, in which the diagonal has already
# lost the share 1 / k of each of k levels' information to the persons.
diagonal_variances <- function(diagonal, constraints) {
  share <- drop(constraints %*% (1 / colSums(constraints)))
  ifelse(diagonal > 1 / unidentified_variance, (1 - share)^2 / diagonal, NA)
}

# The errors of parameters[second] - parameters[first], where a parameter that
# is not free is a constant.
difference_errors <- function(errors, first, second) {
  if (is.null(errors$covariance)) {
    return(rep(NA_real_, length(first)))
  }
  contrasts <- outer(second, errors$free, `==`) -
    outer(first, errors$free, `==`)
  vapply(seq_along(first), function(i) {
    involved <- contrasts[i, ] != 0
    weights <- contrasts[i, involved]
    sqrt(sum(outer(weights, weights) * errors$covariance[involved, involved]))
  }, 1)
}

# ------------------------------------------------------------------------------
# The spread and reliability of each facet's estimates.

facet_summaries <- function(fit) {
  levels <- fit$facets$others
  facets <- split(levels, factor(levels$Facet, unique(levels$Facet)))
  rows <- lapply(c(list(Person = fit$facets$person), facets), summarise_facet)
  if (!is.null(fit$population)) {
    # EAPs are shrunk: their variance lacks the error that others' includes.
    rows$Person[c("Mean", "SD")] <- fit$population
    rows$Person$RMSE <- sqrt(mean(fit$facets$person$SE^2, na.rm = TRUE))
    rows$Person$Reliability <- reliability(rows$Person$SD, rows$Person$RMSE)
  }
  table <- tibble::tibble(Facet = names(rows), do.call(rbind, unname(rows)))
  table$Separation <- sqrt(table$Reliability / (1 - table$Reliability))
  table$Strata <- (4 * table$Separation + 1) / 3
  table
}

summarise_facet <- function(table) {
  regular <- table[!table$Extreme & !is.na(table$Estimate), ]
  spread <- stats::sd(regular$Estimate)
  error <- sqrt(mean(regular$SE^2, na.rm = TRUE))
  if (is.nan(error)) error <- NA_real_
  tibble::tibble(
    Levels = nrow(table), Extreme = sum(table$Extreme),
    Mean = mean(regular$Estimate), SD = spread, RMSE = error,
    Reliability = reliability(spread, error)
  )
}

reliability <- function(spread, error) {
  if (isTRUE(spread > 0)) max(0, 1 - (error / spread)^2) else NA_real_
}
