# Whether items work in a new sample as they did in a calibration.
#
# The items keep their parameters, and the new population is estimated. The
# gradient g of the new log-likelihood by all values then has the variance
# I + I S I, where I is the new information and S the calibration's covariance.
# A test is the part of g along one item's shift or slope, apart from what is
# free already.

test_drift <- function(x, fit, id) {
  model <- scoring_model(fit)
  if (inherits(x, "irt_fit")) x <- whole_fit(x)$responses
  if (is_foreign_fit(x)) x <- as_irt_fit(x)$responses
  responses <- responses_under(model, x, id, TRUE, "x")
  model <- as_model_with_terms(model)
  responses <- keep_persons(responses, rowSums(!is.na(responses$scores)) > 0L)
  model$coding$counted_as <- responses$counted_as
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
    shift = population_shift(model, steps, sample),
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
      "The calibration took its anchors as exact, so small drifts of those may
       be chance. Test them against the fit that they came from."
    },
    if (!is.null(repeated_persons(responses))) {
      "Each person's times count as separate persons here, so small drifts may
       be chance."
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
  flexible <- !is.null(model$terms$shape)
  model$terms$shape <- NULL
  persons <- core_persons(model, responses)
  sample <- list(
    scores = responses$scores, persons = persons,
    covariance = calibration$covariance
  )
  found <- search_terms(model, drift_problem(sample))
  skewed <- !calibration$distorted && !looks_normal(found$model, responses)
  if (flexible || skewed) found <- search_shape(found, drift_problem(sample))
  c(sample, list(model = found$model))
}

# Values by directions, in the order of terms_values(). The directions are a
# shift of each item's logits, then each item's slope, then the population's
# values.
drift_directions <- function(model) {
  slots <- item_slots(model)
  present <- t(slots$present)
  item <- col(present)[present]
  slot <- row(present)[present]
  step <- slot - 1L - score_range(model$items)$lowest[item]
  step[model$items$graded[item]] <- 1L
  own <- outer(item, seq_len(ncol(present)), `==`)
  of_items <- cbind(
    own * step * (slots$role[slot] == "intercept"),
    own * (slots$role[slot] == "slope")
  )
  n <- sum(lengths(population_values(model)))
  rbind(
    cbind(of_items, matrix(0, length(item), n)),
    cbind(matrix(0, n, ncol(of_items)), diag(n))
  )
}

# These directions of the items, and all of the population.
with_population <- function(freed, model) {
  n <- sum(lengths(population_values(model)))
  c(freed, 2L * length(model$items$slopes) + seq_len(n))
}

# As core_freedom(), for a model that may move `along` these directions.
freedom_along <- function(model, along) {
  ties <- which(along != 0, arr.ind = TRUE)
  replace(
    core_freedom(model), c("tie_value", "tie_free", "tie_weight"),
    list(ties[, 1L] - 1L, ties[, 2L] - 1L, along[ties])
  )
}

# For search_terms(), with the population and the `freed` directions.
drift_problem <- function(sample, freed = NULL) {
  c(sample[c("scores", "persons")], list(
    cores = 1L, tolerance = 1e-6, freedom = function(model) {
      along <- drift_directions(model)[, with_population(freed, model)]
      freedom_along(model, along)
    }
  ))
}

# Returns the `tests`, the last `model` with the directions that it has `freed`,
# and whether the assumption that most items are stable is `exhausted`.
drift_steps <- function(sample, items) {
  model <- sample$model
  n_items <- length(model$items$slopes)
  found <- NULL
  repeat {
    freed <- union(found$item, found$direction)
    evidence <- drift_evidence(sample, model)
    shifts <- shift_tests(sample, model, evidence, items, freed)
    sloped <- setdiff(items, found$direction - n_items)
    z <- vapply(sloped, function(item) {
      slope_drift_z(sample, model, evidence, item, freed)
    }, 1)
    open <- rbind(
      open_tests(items, items, shifts$effect / shifts$se, found, "shift"),
      open_tests(sloped, n_items + sloped, z, found, "slope")
    )
    flagged <- open[is_flagged(open$p_adj), ]
    if (nrow(flagged) == 0L || length(setdiff(items, freed)) <= 2L) break
    found <- rbind(found, flagged[which.max(abs(flagged$z)), ])
    problem <- drift_problem(sample, union(found$item, found$direction))
    model <- search_terms(model, problem)$model
  }
  all <- rbind(found, open)
  shifts[c("p", "p_adj")] <- all[match(items, all$direction), c("p", "p_adj")]
  shifts$p_slope <- all$p_adj[match(n_items + items, all$direction)]
  list(
    tests = shifts, model = model, freed = freed,
    exhausted = mean(items %in% freed) >= 0.5 || nrow(flagged) > 0L
  )
}

# The tests of one `family` that have not been `found` in earlier steps. None
# can be surer than those that had to go before it.
open_tests <- function(item, direction, z, found, family) {
  tests <- tibble::tibble(item, direction, family, z, p = two_sided_p(z))
  tests <- tests[!direction %in% found$direction, ]
  before <- found$p_adj[found$family == family]
  tests$p_adj <- pmax(over_items(tests$p), max(before, 0))
  tests
}

# Sidak's adjustment.
over_items <- function(p) {
  -expm1(sum(!is.na(p)) * log1p(-p))
}

two_sided_p <- function(z) {
  2 * stats::pnorm(-abs(z))
}

# A row for each of the `items`, under the `model` in which some are `freed`.
shift_tests <- function(sample, model, evidence, items, freed) {
  steps <- vapply(items, function(item) {
    newton_step(evidence, item, with_population(freed, model))
  }, numeric(3L))
  unmoved <- with_fields(model, items = sample$model$items)
  along <- drift_directions(model)[, items]
  moved <- drop((terms_values(model) - terms_values(unmoved)) %*% along) /
    colSums(along^2)
  se <- sqrt(steps["new", ] + steps["old", ])
  # As where all new persons give the lowest answer.
  boundless <- items %in% freed & !(se < 7) %in% TRUE
  data.frame(
    item = items, se = replace(se, boundless, NA),
    effect = -ifelse(boundless, moved * Inf, moved + steps["step", ])
  )
}

# A slope's error grows with it, so that one step from a slope that chance made
# too steep would flag a fifth of all data sets. Where that matters the slope is
# estimated anew, and both are put on a scale on which errors are about equal.
slope_drift_z <- function(sample, model, evidence, item, freed) {
  if (!has_free_slopes(model$family)) {
    return(NA_real_)
  }
  slope <- length(model$items$slopes) + item
  free <- union(freed, c(item, slope))
  step <- newton_step(evidence, slope, with_population(free, model))
  z <- step[["step"]] / sqrt(step[["new"]] + step[["old"]])
  if (!is_flagged(two_sided_p(z))) {
    return(z)
  }
  refitted <- search_terms(model, drift_problem(sample, free))$model
  variances <- newton_step(
    drift_evidence(sample, refitted), slope, with_population(free, model)
  )[c("old", "new")]
  range <- score_range(model$items)
  n_steps <- if (model$family == "grm") 1L else range$highest - range$lowest
  unit <- model$population$sd * sqrt(rep_len(n_steps, item)[item])
  slopes <- unit * c(model$items$slopes[item], refitted$items$slopes[item])
  diff(asinh(slopes)) / unit / sqrt(sum(variances / (1 + slopes^2)))
}

# Along the drift_directions(): the `gradient`, its variance from the `new`
# persons, which is their information, and that from the `old` calibration. The
# `spread` of the persons' own gradients is the first again, if the model fits.
drift_evidence <- function(sample, model) {
  along <- drift_directions(model)
  core <- c(
    core_terms(model, sample$persons), freedom_along(model, diag(nrow(along)))
  )
  crossed <- cpp_terms_information(core, sample$scores, TRUE) %*% along
  of_items <- crossed[seq_len(NROW(sample$covariance)), , drop = FALSE]
  gradient <- cpp_terms_gradient(core, sample$scores) -
    core$ridges * core$values
  list(
    n = nrow(sample$scores), gradient = drop(gradient %*% along),
    new = crossprod(along, crossed),
    old = crossprod(of_items, (sample$covariance %||% diag(0)) %*% of_items),
    spread = crossprod(
      along, cpp_terms_information(core, sample$scores, FALSE) %*% along
    )
  )
}

# The `step` in one `direction` when those `beside` it are free, and the two
# parts of its variance. A group that the new sample lacks has no information.
newton_step <- function(evidence, direction, beside) {
  beside <- setdiff(beside, direction)
  weights <- c(1, -solve(
    evidence$new[beside, beside] + diag(1e-6, length(beside)),
    evidence$new[beside, direction]
  ))
  own <- c(direction, beside)
  squared <- function(x) drop(weights %*% x[own, own] %*% weights)
  information <- squared(evidence$new)
  if (information < 1e-6) information <- NA
  # An item that is noisier than the model and chance make it was so in both
  # samples.
  chance <- 2 * sqrt(2 / evidence$n)
  noise <- max(squared(evidence$spread) / information - chance, 1)
  c(
    step = sum(weights * evidence$gradient[own]) / information,
    noise * c(new = information, old = squared(evidence$old)) / information^2
  )
}

# How far the new persons' `mean` lies above the calibration's, and their `sd`,
# both in that one's SDs. Only populations of the same shape can be compared.
population_shift <- function(before, steps, sample) {
  now <- steps$model
  if (is.null(before$terms$shape) && !is.null(now$terms$shape)) {
    now$terms$shape <- NULL
    now <- search_terms(now, drift_problem(sample, steps$freed))$model
  }
  before$terms$norm <- NULL
  norm <- model_norm(before)
  new <- overall_moments(now, sample$persons)
  list(mean = (new$mean - norm$mean) / norm$sd, sd = new$sd / norm$sd)
}
