# Simulated ratings, and the many-facet model in plain R.

# Rows x categories, from one logit per row and a row of steps for each.
rating_probabilities <- function(logit, steps) {
  if (!is.matrix(steps)) {
    steps <- matrix(steps, length(logit), length(steps), byrow = TRUE)
  }
  running_sum <- upper.tri(diag(ncol(steps)), diag = TRUE)
  exponents <- cbind(0, (logit - steps) %*% running_sum)
  odds <- exp(exponents - exponents[cbind(seq_along(logit), max.col(
    exponents, "first"
  ))])
  odds / rowSums(odds)
}

# Each person is scored on every criterion by `per_person` of the raters.
# `steps` may have a row per criterion. The first two raters share a bias
# towards each person, with SD `shared_bias`.
simulate_ratings <- function(n_persons = 60L, n_raters = 4L, n_criteria = 3L,
                             per_person = n_raters, steps = c(-1.2, 0, 1.2),
                             mean = 0, sd = 1, shared_bias = 0) {
  person <- rep(seq_len(n_persons), each = per_person * n_criteria)
  panels <- replicate(n_persons, sample.int(n_raters, per_person))
  rater <- rep(panels, each = n_criteria)
  criterion <- rep_len(seq_len(n_criteria), length(person))
  evenly <- function(n, reach) (seq_len(n) - (n + 1) / 2) * 2 * reach / n
  truth <- list(
    ability = rnorm(n_persons, mean, sd), rater = evenly(n_raters, 0.8),
    criterion = evenly(n_criteria, 0.5)
  )
  logit <- truth$ability[person] - truth$rater[rater] -
    truth$criterion[criterion] +
    (rater <= 2L) * rnorm(n_persons, sd = shared_bias)[person]
  p <- rating_probabilities(
    logit, if (is.matrix(steps)) steps[criterion, , drop = FALSE] else steps
  )
  below <- p %*% upper.tri(diag(ncol(p)), diag = TRUE)
  structure(
    data.frame(
      Person = sprintf("P%03d", person), Rater = sprintf("R%02d", rater),
      Criterion = sprintf("C%d", criterion),
      Score = rowSums(below[, -ncol(p), drop = FALSE] < runif(length(person)))
    ),
    truth = truth
  )
}

fit_ratings <- function(data, ..., facets = c("Rater", "Criterion")) {
  fit_mfrm(data, "Person", facets, "Score", ...)
}

fit_quietly <- function(data, ...) {
  suppressMessages(fit_ratings(data, ...))
}

# Each row's summed severities, from the table of a fit.
severity_of <- function(fit, data, estimates = fit$facets$others$Estimate) {
  levels <- fit$facets$others
  rowSums(sapply(unique(levels$Facet), function(facet) {
    estimates[match(
      paste(facet, data[[facet]]), paste(levels$Facet, levels$Level)
    )]
  }))
}

# Each row's steps. Under the partial credit model they go by criterion.
steps_of <- function(fit, data, estimates = fit$steps$Estimate) {
  if (fit$config$model == "RSM") {
    return(estimates)
  }
  do.call(rbind, split(estimates, fit$steps$Level))[data$Criterion, ]
}

fitted_probabilities <- function(fit, data) {
  persons <- fit$facets$person
  ability <- persons$Estimate[match(data$Person, persons$Person)]
  rating_probabilities(ability - severity_of(fit, data), steps_of(fit, data))
}

# Persons x grid points: the likelihood times the normal weight.
posterior_on_grid <- function(data, severity, steps, mean, sd, z) {
  observed <- cbind(seq_len(nrow(data)), data$Score + 1L)
  log_p <- vapply(z, function(point) {
    log(rating_probabilities(mean + sd * point - severity, steps)[observed])
  }, severity)
  likelihood <- exp(rowsum(log_p, data$Person, reorder = FALSE))
  t(t(likelihood) * dnorm(z) * (z[2L] - z[1L]))
}

# Joint ML is a Poisson regression on one row per rating and category.
jml_by_glm <- function(data) {
  top <- max(data$Score)
  row <- rep(seq_len(nrow(data)), each = top + 1L)
  k <- rep_len(0:top, length(row))
  columns <- function(x, coding) coding(length(unique(x)))[factor(x)[row], ]
  x <- cbind(
    -k * columns(data$Rater, contr.sum),
    -k * columns(data$Criterion, contr.sum),
    -outer(k, seq_len(top), `>=`) %*% contr.sum(top),
    k * columns(data$Person, diag), diag(nrow(data))[row, ]
  )
  model <- glm(
    y ~ 0 + x, poisson(), list(y = as.numeric(k == data$Score[row]), x = x),
    control = list(epsilon = 1e-13)
  )
  sizes <- c(length(unique(data$Rater)), length(unique(data$Criterion)), top)
  expand <- matrix(0, sum(sizes), sum(sizes - 1L))
  expand[outer(rep(1:3, sizes), rep(1:3, sizes - 1L), `==`)] <-
    unlist(lapply(sizes, contr.sum))
  own <- seq_len(ncol(expand))
  list(
    estimate = drop(expand %*% coef(model)[own]),
    se = sqrt(diag(expand %*% vcov(model)[own, own] %*% t(expand))),
    ability = unname(coef(model)[max(own) + seq_along(unique(data$Person))]),
    log_likelihood = as.numeric(logLik(model)) + nrow(data)
  )
}

# Levels x levels: the correlations of the residuals' means per person.
rater_q3_oracle <- function(obs, facet = "Rater", column = "StdResidual") {
  obs <- obs[!is.na(obs$StdResidual), ]
  means <- tapply(obs[[column]], list(obs$Person, obs[[facet]]), mean)
  list(
    q3 = suppressWarnings(cor(means, use = "pairwise.complete.obs")),
    n = crossprod(!is.na(means))
  )
}
