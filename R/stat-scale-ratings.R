# describe_scale() for a many-facet fit.

describe_ratings <- function(fit) {
  patterns <- rating_patterns(fit)
  rated <- ratings_as_items(fit)
  persons <- measured_persons(patterns)
  steps <- steps_as_items(fit)
  gaps <- threshold_gaps(steps)
  lowest <- sum_by(
    score_range(rated$items)$lowest[rated$rows$item] + fit$ratings$range[1L],
    rated$rows$person, nrow(persons)
  )
  tables <- list(
    items = rated_levels(fit, gaps),
    categories = rated_categories(fit, steps, persons$theta),
    disordered = disordered_rows(
      item_labels(steps), gaps, step_gap_errors(fit, dim(gaps))
    ),
    information = ratings_information(rated, persons$theta),
    facets = facet_summaries(fit)
  )
  marginal <- if (fit$config$method == "MML") {
    own <- fit$facets$person
    posterior_reliability(list(theta = own$Estimate, se = own$SE))
  } else {
    marginal_reliability(patterns, persons)
  }
  alpha <- ratings_alpha(rated)
  new_scale_description(
    tables, persons, patterns$totals$score <= lowest, alpha, marginal,
    "Many-facet Rasch model", steps,
    if (is.na(alpha)) {
      "Alpha needs nearly every person to be rated at every level."
    },
    locations = tables$items$location[!fit$facets$others$Extreme],
    map = with_fair_averages(fit)[c("facets", "steps")],
    estimator = fit$config$method
  )
}

# An item_set() with a row for each set of steps, at a severity of 0.
steps_as_items <- function(fit) {
  labels <- step_levels(fit$ratings, fit$config) %||% "All"
  used <- matrix(fit$categories$Used > 0L, length(labels), byrow = TRUE)
  steps <- step_matrix(fit, fit$steps$Estimate)
  weights <- log_weights_of(-replace(steps, is.na(steps), 0))
  rownames(weights) <- labels
  # A level that was set aside has no scale, but must have two categories.
  used[rowSums(used) < 2L, ] <- TRUE
  item_set(replace(weights, !used, -Inf))
}

# Sets of steps by steps, from a value for each row of the fit's `steps`.
step_matrix <- function(fit, values) {
  labels <- step_levels(fit$ratings, fit$config)
  steps <- matrix(NA_real_, max(length(labels), 1L), diff(fit$ratings$range))
  set <- if (is.null(labels)) 1L else match(fit$steps$Level, labels)
  number <- as.integer(sub("Step_", "", fit$steps$Step, fixed = TRUE))
  replace(steps, cbind(set, number), values)
}

rated_levels <- function(fit, gaps) {
  levels <- fit$facets$others
  by_level <- function(x) {
    unlist(Map(function(code, labels) {
      sum_by(x, code, length(labels))
    }, fit$ratings$level, fit$ratings$levels), use.names = FALSE)
  }
  score <- fit$ratings$score - fit$ratings$range[1L]
  n <- by_level(rep(1, length(score)))
  in_order <- rowSums(gaps < 0, na.rm = TRUE) == 0L
  ordered <- rep(if (nrow(gaps) == 1L) unname(in_order) else NA, nrow(levels))
  ordered[levels$Facet %in% fit$config$step_facet] <- in_order
  tibble::tibble(
    item = levels$Level, n = as.integer(n),
    mean = ifelse(n > 0, by_level(score) / n, NA), location = levels$Estimate,
    se = levels$SE, slope = 1, ordered = ordered, facet = levels$Facet
  )
}

rated_categories <- function(fit, steps, theta) {
  n_scores <- ncol(steps$intercepts)
  score <- fit$ratings$score - fit$ratings$range[1L]
  set <- fit$ratings$level[[fit$config$step_facet %||% NA_character_]] %||% 1L
  cell <- (set - 1L) * n_scores + score + 1L
  theta <- theta[fit$ratings$person]
  known <- !is.na(theta)
  sums <- function(x) sum_by(x[known], cell[known], nrow(fit$categories))
  by_row <- function(values) c(t(cbind(NA, step_matrix(fit, values))))
  measured <- sums(1 + 0 * cell)
  tibble::tibble(
    item = rep(item_labels(steps), each = n_scores),
    score = fit$categories$Score - fit$ratings$range[1L], n = fit$categories$N,
    threshold = by_row(fit$steps$Estimate), se = by_row(fit$steps$SE),
    mean_theta = ifelse(measured > 0, sums(theta) / measured, NA),
    label = as.character(fit$categories$Score)
  )
}

# A fit keeps no covariance of its steps, so the core gives it again.
step_gap_errors <- function(fit, shape) {
  errors <- array(NA_real_, shape)
  steps <- step_matrix(fit, fit$steps$Estimate)
  disordered <- any(diff(t(steps)) < 0, na.rm = TRUE)
  if (!disordered || !isTRUE(fit$exact_errors)) {
    return(errors)
  }
  design <- rating_design(fit$ratings, fit$config)
  layout <- parameter_layout(design)
  core <- cpp_mfrm_fit(design, mfrm_settings(fit$config), most_exact_errors)
  covariance <- mfrm_errors(core, design, layout)
  intercept <- function(shift) {
    layout$intercepts[(row(errors) - 1L) * ncol(steps) + row(errors) +
                        col(errors) + shift]
  }
  variance <- function(from, to) {
    difference_errors(covariance, intercept(from), intercept(to))^2
  }
  # The gap is (c - b) - (b - a) for three intercepts, and c - a is their sum.
  errors[] <- sqrt(pmax(
    2 * variance(-1L, 0L) + 2 * variance(0L, 1L) - variance(-1L, 1L), 0
  ))
  errors
}

ratings_alpha <- function(rated) {
  rows <- rated$rows
  n_items <- max(rows$item)
  # It would be that of a panel of all raters, which such persons never meet.
  if (nrow(rows) < 0.9 * n_items * length(unique(rows$person))) {
    return(NA_real_)
  }
  scores <- matrix(NA_integer_, max(rows$person), n_items)
  scores[cbind(rows$person, rows$item)] <- rows$score
  coefficient_alpha(scores)
}

# The mean information of a sample of the ratings, times their number a person.
ratings_information <- function(rated, theta, most = 2000L) {
  item <- sort(rated$rows$item)
  sample <- item[evenly_spaced(length(item), most)]
  per_person <- length(item) / length(unique(rated$rows$person))
  information_table(
    subset_items(rated$items, sample), theta, per_person / length(sample)
  )
}
