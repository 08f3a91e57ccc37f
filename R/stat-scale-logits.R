# Item and person parameters from a draw's response probabilities.
#
# In a unidimensional model some link makes each step's value equal to
# slope * (theta - threshold). So a response's mean over its steps is a line in
# theta, which gives the slopes and abilities, and the rest gives thresholds.

scale_links <- list(
  list(graded = FALSE, probit = FALSE), list(graded = TRUE, probit = FALSE),
  list(graded = TRUE, probit = TRUE), list(graded = FALSE, probit = TRUE)
)

# Takes a list with the probabilities of each score, and returns the values
# as responses by steps, with NA where a response has no such step.
step_values <- function(p, link, design) {
  above <- if (link$graded) Reduce(`+`, p, accumulate = TRUE, right = TRUE)
  below <- if (link$graded) Reduce(`+`, p, accumulate = TRUE)
  vapply(seq_len(length(p) - 1L), function(step) {
    odds <- (above %||% p)[[step + 1L]] / (below %||% p)[[step]]
    value <- log(odds)
    if (link$probit) {
      value <- -1.702 * sign(value) * stats::qnorm(stats::plogis(-abs(value)))
    }
    if (!is.finite(sum(value))) {
      value <- pmin(pmax(replace(value, is.nan(value), 0), -40), 40)
    }
    replace(value, design$lacks[[step]], NA)
  }, p[[1L]])
}

# What all draws share, for responses with these codes of `person` and `item`,
# both from 1 without gaps.
logit_design <- function(person, item, bottom, top) {
  n <- c(max(person), max(item))
  cell <- person + n[1L] * (item - 1L)
  counts <- matrix(tabulate(cell, prod(n)), n[1L])
  steps <- seq_len(max(top))
  has_step <- outer(bottom, steps, "<") & outer(top, steps, ">=")
  list(
    person = person, item = item, cell = cell, counts = counts,
    repeated = any(counts > 1L), per_step = rowsum(has_step + 0, item),
    item_step = item + n[2L] * (c(col(has_step)) - 1L),
    lacks = lapply(steps, function(step) which(!has_step[, step])),
    # The normal equations of item effects, once person effects are taken out.
    inverse = solve(
      diag(colSums(counts), n[2L]) - crossprod(counts / sqrt(rowSums(counts))) +
        1 / n[2L] + diag(1e-10, n[2L])
    )
  )
}

# Persons by items, with 0 where there is no response.
cell_sums <- function(x, design) {
  sums <- array(0, dim(design$counts))
  if (design$repeated) {
    sums[] <- sum_by(x, design$cell, length(sums))
  } else {
    sums[design$cell] <- x
  }
  sums
}

# `theta`, `slopes`, and as items by steps the `thresholds` and the steps'
# `intercepts`, which stay finite where a slope is near 0.
read_parameters <- function(values, design, free_slopes) {
  lines <- if (free_slopes) free_lines else parallel_lines
  line <- lines(rowMeans(values, na.rm = TRUE), design)
  logit <- line$slopes[design$item] * line$theta[design$person]
  offsets <- values - logit
  offsets[is.na(offsets)] <- 0
  intercepts <- sum_by(offsets, design$item_step, length(design$per_step)) /
    design$per_step
  intercepts <- unname(replace(intercepts, is.nan(intercepts), NA))
  centre <- if (free_slopes) 0 else mean(intercepts, na.rm = TRUE)
  list(
    theta = line$theta + centre, slopes = line$slopes,
    intercepts = intercepts - centre,
    thresholds = (centre - intercepts) / line$slopes
  )
}

parallel_lines <- function(level, design) {
  sums <- cell_sums(level, design)
  n <- rowSums(design$counts)
  person_means <- rowSums(sums) / n
  effects <- design$inverse %*%
    (colSums(sums) - crossprod(design$counts, person_means))
  list(
    theta = person_means - drop(design$counts %*% effects) / n,
    slopes = rep(1, ncol(sums))
  )
}

# Finds for each item the rescaling of its values on which each person's
# responses agree the most: the leading solution of a homogeneity analysis.
free_lines <- function(level, design) {
  counts <- design$counts
  n <- colSums(counts)
  centred <- level - (colSums(cell_sums(level, design)) / n)[design$item]
  sums <- cell_sums(centred, design)
  size <- sqrt(colSums(cell_sums(centred^2, design)))
  each <- function(x) rep(x, each = nrow(counts))
  basis <- sums / each(pmax(size, 1e-12))
  if (any(counts != 1L)) basis <- cbind(basis, counts / each(sqrt(n)))
  per_person <- rowSums(counts)
  basis <- basis - outer(per_person, colSums(basis) / sum(counts))
  agreement <- crossprod(basis / sqrt(per_person))
  direction <- eigen(agreement, symmetric = TRUE)$vectors[, 1L]
  theta <- c(scale(basis %*% direction / per_person))
  spread <- colSums(counts * theta^2) - colSums(counts * theta)^2 / n
  slopes <- colSums(sums * theta) / spread
  way <- if (isTRUE(sum(sign(slopes)) < 0)) -1 else 1
  list(theta = way * theta, slopes = way * slopes)
}

# The root mean square by which the parameters miss the values, in logits.
reading_error <- function(parameters, values, design) {
  fitted <- parameters$slopes[design$item] * parameters$theta[design$person] +
    parameters$intercepts[design$item, , drop = FALSE]
  error <- sqrt(mean((fitted - values)^2, na.rm = TRUE))
  if (all(is.finite(c(error, parameters$slopes)))) error else Inf
}

# The simplest link and slopes that reproduce one draw's probabilities `p`, or
# else the nearest logit model. `free_slopes` is NA if that is not known.
choose_reading <- function(p, design, free_slopes, tolerance = 1e-4) {
  tried <- list()
  for (link in scale_links) {
    values <- step_values(p, link, design)
    for (free in c(FALSE, TRUE)) {
      parameters <- read_parameters(values, design, free)
      error <- reading_error(parameters, values, design)
      reading <- list(link = link, free_slopes = free, error = error)
      if (error < tolerance) {
        return(c(reading, exact = TRUE))
      }
      tried <- c(tried, list(reading))
    }
  }
  nearest_reading(tried, !isFALSE(free_slopes))
}

nearest_reading <- function(readings, free_slopes) {
  errors <- vapply(readings, function(reading) {
    allowed <- !reading$link$probit && reading$free_slopes == free_slopes
    if (allowed) signif(reading$error, 6L) else Inf
  }, 1)
  if (any(is.finite(errors))) c(readings[[which.min(errors)]], exact = FALSE)
}
