# Whether items work in a new sample as they did in a calibration.
#
# The items keep their parameters, and the new population is estimated. The
# gradient g of the new log-likelihood by all values then has the variance
# I + I S I, where I is the new information and S the calibration's covariance.
# A test is the part of g along one item's shift or slope, apart from what is
# free already.

test_drift <- function(x, fit, id) {
  model <- as_model_with_terms(scoring_model(fit))
  if (inherits(x, "irt_fit")) x <- whole_fit(x)$responses
  if (is_foreign_fit(x)) x <- as_irt_fit(x)$responses
  responses <- responses_under(scoring_model(fit), x, id, TRUE, "x")
  responses <- keep_persons(responses, rowSums(!is.na(responses$scores)) > 0L)
  tested <- drift_items(responses)
  calibration <- calibration_of(fit)
  sample <- new_sample(model, responses, calibration)
  steps <- drift_steps(sample, tested)
  shown <- colSums(!is.na(responses$scores)) > 0L
  row <- match(which(shown), steps$tests$item)
  tests <- steps$tests[row, ]
  new_result(
    list(
      item = item_labels(model$items)[shown], covariate = "sample",
      effect = tests$effect, se = tests$se,
      harder_for = c("calibration", "new")[1L + (tests$effect > 0)],
      p = tests$p, p_adj = tests$p_adj, flagged = is_flagged(tests$p_adj),
      p_slope = tests$p_slope
    ), c("irtcheck_drift", "irtcheck_dif"),
    covariates = list(sample = list(
      name = "sample", levels = c("calibration", "new"),
      exhausted = steps$exhausted
    )),
    calibration = model, n_persons = count_persons(responses),
    shift = population_shift(model, steps$model, sample$persons),
    cautions = drift_cautions(fit, calibration, responses)
  )
}

# The positions of those that enough persons answered.
drift_items <- function(responses) {
  tested <- which(colSums(!is.na(responses$scores)) >= smallest_group)
  if (length(tested) < 3L) {
    abort_irt(c(
      "A test of drift needs three items of the fit, each answered by at least
       {smallest_group} of the new persons, but there {?is/are}
       {length(tested)}.",
      i = "With fewer, drift cannot be told from a change in ability."
    ))
  }
  unname(tested)
}

drift_cautions <- function(fit, calibration, responses) {
  anchors <- anchor_labels(fit$irt_model)
  gsub("\\s+", " ", c(
    if (is.null(calibration$covariance)) {
      "The calibration's own error could not be worked out, and counts as 0. So
       small drifts may be chance."
    } else if (any(!is.na(responses$scores[, anchors]))) {
      "The calibration took its anchors as exact, so small drifts of those may be
       chance. Test them against the fit that they came from."
    },
    if (!is.null(fit[["respondents"]])) {
      "The calibration allowed for persons who answer in another way, and this
       test does not. Such persons can pass for drift."
    }
  ))
}

# The `model` with the new persons' population, their `scores` and
# core_persons(), and the calibration's `covariance`.
#
# A calibration that a wrong population has distorted is met with the same one,
# so that the distortions cancel.
new_sample <- function(model, responses, calibration) {
  model$terms$anchored[] <- model$terms$anchored_sets[] <- TRUE
  model$terms$shape <- NULL
  persons <- core_persons(model, responses)
  problem <- list(
    scores = responses$scores, persons = persons, cores = 1L, tolerance = 1e-6,
    freedom = function(model) drift_freedom(model, integer())
  )
  found <- search_terms(model, problem)
  if (!calibration$distorted && !looks_normal(found$model, responses)) {
    found <- search_shape(found, problem)
  }
  list(
    model = found$model, problem = problem, persons = persons,
    covariance = calibration$covariance
  )
}

# Values by directions, in the order of terms_values(): for each item a `shift`
# of its logits and a change of its `slope`, and one for each value of the
# `population`.
drift_directions <- function(model) {
  slots <- item_slots(model)
  present <- t(slots$present)
  item <- col(present)[present]
  slot <- row(present)[present]
  step <- slot - 1L - score_range(model$items)$lowest[item]
  step[model$items$graded[item]] <- 1L
  n_population <- sum(lengths(population_values(model)))
  by_item <- function(weight) {
    own <- weight * outer(item, seq_len(ncol(present)), `==`)
    rbind(own, matrix(0, n_population, ncol(present)))
  }
  list(
    shift = by_item(step * (slots$role[slot] == "intercept")),
    slope = by_item(slots$role[slot] == "slope"),
    population = rbind(
      matrix(0, length(item), n_population), diag(n_population)
    )
  )
}

# As core_freedom(), with the population and the shifts of the `freed` items, or
# else with `all` values.
drift_freedom <- function(model, freed, all = FALSE) {
  directions <- drift_directions(model)
  free <- cbind(directions$shift[, freed], directions$population)
  if (all) free <- diag(nrow(free))
  ties <- which(free != 0, arr.ind = TRUE)
  replace(
    core_freedom(model), c("tie_value", "tie_free", "tie_weight"),
    list(ties[, 1L] - 1L, ties[, 2L] - 1L, free[ties])
  )
}

# Returns the `tests`, the last `model`, and whether the assumption that most
# items are stable is `exhausted`.
drift_steps <- function(sample, items) {
  model <- sample$model
  freed <- NULL
  repeat {
    tests <- drift_tests(sample, model, items, freed$item)
    open <- tests[!tests$item %in% freed$item, ]
    # An item can be no surer than those that had to go before it.
    open$p_adj <- pmax(over_items(open$p), max(freed$p_adj, 0))
    if (!any(is_flagged(open$p_adj)) || nrow(open) <= 2L) break
    freed <- rbind(freed, open[which.max(abs(open$effect / open$se)), ])
    problem <- replace(sample$problem, "freedom", list(function(model) {
      drift_freedom(model, freed$item)
    }))
    model <- search_terms(model, problem)$model
  }
  decided <- rbind(freed, open)
  tests[c("p", "p_adj")] <-
    decided[match(tests$item, decided$item), c("p", "p_adj")]
  tests$p_slope <- over_items(tests$p_slope)
  list(
    tests = tests, model = model,
    exhausted = mean(is_flagged(tests$p_adj)) >= 0.5
  )
}

# Sidak's adjustment.
over_items <- function(p) {
  -expm1(sum(!is.na(p)) * log1p(-p))
}

# A row for each of the `items`, under the `model` in which some are `freed`.
drift_tests <- function(sample, model, items, freed) {
  directions <- drift_directions(model)
  along <- do.call(cbind, directions)
  n_items <- ncol(directions$shift)
  evidence <- drift_evidence(sample, model, along)
  free <- c(freed, 2L * n_items + seq_len(ncol(directions$population)))
  test <- function(direction, beside) {
    score_test(evidence, direction, setdiff(beside, direction))
  }
  shifts <- vapply(items, test, numeric(2L), free)
  moved <- qr.solve(
    directions$shift[, items],
    terms_values(model) - terms_values(with_fields(model, items = sample$model$items))
  )
  effect <- -(moved + shifts[1L, ])
  p_slope <- NA_real_
  if (has_free_slopes(model$family)) {
    slopes <- vapply(items, function(item) {
      test(n_items + item, c(free, item))
    }, numeric(2L))
    p_slope <- 2 * stats::pnorm(-abs(slopes[1L, ] / slopes[2L, ]))
  }
  data.frame(
    item = items, effect, se = shifts[2L, ],
    p = 2 * stats::pnorm(-abs(effect / shifts[2L, ])), p_slope
  )
}

# The `gradient` `along` some directions, its `information` and its `variance`.
drift_evidence <- function(sample, model, along) {
  core <- c(core_terms(model, sample$persons), drift_freedom(model, NULL, TRUE))
  scores <- sample$problem$scores
  crossed <- cpp_terms_information(core, scores, TRUE) %*% along
  information <- crossprod(along, crossed)
  of_items <- crossed[seq_len(NROW(sample$covariance)), , drop = FALSE]
  gradient <- cpp_terms_gradient(core, scores) - core$ridges * core$values
  list(
    gradient = drop(gradient %*% along), information = information,
    variance = information + crossprod(
      of_items, (sample$covariance %||% diag(0)) %*% of_items
    )
  )
}

# Newton's step in one `direction` when those `beside` it are free, and its
# standard error. A group that the new sample lacks has no information.
score_test <- function(evidence, direction, beside) {
  beside <- unique(beside)
  information <- evidence$information
  taken <- solve(
    information[beside, beside] + diag(1e-6, length(beside)),
    information[beside, direction]
  )
  own <- c(direction, beside)
  weights <- c(1, -taken)
  squared <- function(x) drop(weights %*% x[own, own] %*% weights)
  if (min(squared(information), squared(evidence$variance)) < 1e-6) {
    return(c(NA_real_, NA_real_))
  }
  c(sum(weights * evidence$gradient[own]), sqrt(squared(evidence$variance))) /
    squared(information)
}

# How far the new persons' `mean` lies above the calibration's, and their `sd`,
# both in that one's SDs.
population_shift <- function(before, now, persons) {
  before$terms$norm <- NULL
  norm <- model_norm(before)
  new <- overall_moments(now, persons)
  list(mean = (new$mean - norm$mean) / norm$sd, sd = new$sd / norm$sd)
}
