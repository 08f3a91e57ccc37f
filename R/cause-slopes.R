# Which slopes stand out, and whether the rest scatter more than by chance.

# Each `item`'s `slope` and its `se`, on one scale for all, from a model with
# free slopes.
#
# A set's items owe part of their slopes to its factor, so those are taken along
# the set's own direction. In a testlet they are then steeper than the core's,
# and in a second dimension they are not. So a set's level is free if its items
# agree, and otherwise lies between those two.
comparable_slopes <- function(model, responses) {
  labels <- item_labels(model$items)
  slots <- item_slots(model)
  problem <- list(persons = core_persons(model, responses), cores = 1L)
  covariance <- terms_covariance(
    core_problem(model, problem), responses$scores, Inf
  ) %||% abort_irt("The slopes have no standard errors.")
  position <- slot_positions(slots)
  in_unit <- function(items, role) {
    own <- match(items, labels)
    slot <- match(c("slope", role), slots$role)
    along_unit(
      items, slots$values[own, slot, drop = FALSE],
      covariance[position[own, slot], position[own, slot], drop = FALSE]
    )
  }
  units <- outer_units(model$terms$sets, labels)
  core <- unlist(units[lengths(units) == 1L])
  usual <- usual_slope(model, !labels %in% core)
  sets <- lapply(units[lengths(units) > 1L], function(set) {
    on_core_level(in_unit(set, if (length(set) == 2L) "pair" else "set"), usual)
  })
  slopes <- do.call(rbind, c(sets, if (length(core)) list(in_unit(core, NULL))))
  slopes$in_set <- !slopes$item %in% core
  slopes[match(labels, slopes$item), ]
}

# That of the items in no set, if there are enough of those.
usual_slope <- function(model, in_set) {
  stats::median(model$items$slopes[!in_set | sum(!in_set) < 3L])
}

# From the unit's `values`, items by factors. The errors leave out what moves
# all of them alike. `general` is the general trait's part in their direction. A
# pair's items share their other slope, and so differ by the general one alone.
along_unit <- function(items, values, covariance) {
  n <- length(items)
  direction <- colSums(values) / sqrt(sum(colSums(values)^2))
  general <- max(direction[1L], 0.1)
  if (n == 2L && ncol(values) == 2L && general > 0.1) {
    direction <- c(1 / general, 0)
  }
  slope <- drop(values %*% direction)
  weights <- kronecker(t(direction), diag(n))
  if (n > 1L) {
    weights <- (weights - outer(slope / sum(slope), colSums(weights))) *
      sqrt(n / (n - 1))
  }
  data.frame(
    item = items, slope = slope, general = general,
    se = sqrt(pmax(rowSums((weights %*% covariance) * weights), 1e-8))
  )
}

on_core_level <- function(slopes, usual) {
  level <- stats::median(slopes$slope) / usual
  level <- if (equal_slopes_p(slopes) > 0.01) {
    max(level, 0.65)
  } else if (nrow(slopes) == 2L) {
    max(max(slopes$slope) / usual, 1 / slopes$general[1L])
  } else {
    min(max(level, 1), 1 / slopes$general[1L])
  }
  slopes[c("slope", "se")] <- slopes[c("slope", "se")] / level
  slopes
}

equal_slopes_p <- function(slopes) {
  mean <- stats::weighted.mean(slopes$slope, slopes$se^-2)
  square <- sum(((slopes$slope - mean) / slopes$se)^2)
  stats::pchisq(square, max(nrow(slopes) - 1L, 1L), lower.tail = FALSE)
}

# Beforehand, the share of items whose slope may be anything.
outlier_share <- 0.1

# Adds to comparable_slopes() each item's probability of being an `outlier` and
# its `ratio` to the typical slope. The attribute `spread` is the probability
# that the others' slopes differ too.
#
# Slopes are taken as normal around a common value, with an SD that is 0 or
# else anything up to 0.6, on a scale that is logarithmic but passes through 0.
weigh_slopes <- function(slopes) {
  unit <- max(stats::median(slopes$slope), 0.05) / 2
  y <- asinh(slopes$slope / unit)
  variance <- slopes$se^2 / (unit^2 + slopes$slope^2)
  sds <- seq(0, 0.6, by = 0.02)
  grid <- expand.grid(mean = stats::median(y) + seq(-0.5, 0.5, 0.005), sd = sds)
  usual <- (1 - outlier_share) * stats::dnorm(
    outer(y, grid$mean, "-"), 0, sqrt(outer(variance, grid$sd^2, "+"))
  )
  either <- usual + outlier_share / 4
  log_weights <- colSums(log(either)) + (grid$sd == 0) * log(length(sds) - 1)
  weights <- drop(normalise_columns(as.matrix(log_weights)))
  slopes$outlier <- drop((1 - usual / either) %*% weights)
  slopes$ratio <- slopes$slope / (unit * sinh(sum(weights * grid$mean)))
  structure(slopes, spread = sum(weights[grid$sd > 0]))
}

# The SD of the log slopes, without what estimation adds.
log_slope_sd <- function(slopes) {
  slope <- pmax(slopes$slope, stats::median(slopes$slope) / 10)
  sqrt(max(stats::var(log(slope)) - stats::median(slopes$se / slope)^2, 0))
}

# ------------------------------------------------------------------------------
# What the slopes come to, where the model that is checked has equal ones.

# The probability from which an item is said to stand out.
sure_outlier <- 0.8

# Fewer items cannot tell who answers at random, nor whether one of them is
# steep.
fewest_to_judge <- 5L

# The mark_odd_slopes() of a trial.
judge_slopes <- function(trial, search) {
  plan <- with_fields(trial$plan, family = freed_family(search))
  model <- needed_trial(plan, trial, search)$irt_model
  slopes <- comparable_slopes(model, search$responses)
  slopes$se <- slopes$se * sqrt(search$price_factor)
  mark_odd_slopes(slopes, usual_slope(model, slopes$in_set), function(slopes) {
    flat_ratios(slopes, search)
  })
}

# The weigh_slopes(), with each item's `z` against the `usual` slope, and
# whether it is `odd`. The attribute `p` is against equal slopes among the
# others.
#
# An item is odd if it stands out from the others, or has clearly under half of
# the usual slope, however much those scatter: `flat(slopes)` gives the ratio of
# those. The steepest items of a set merely mark its factor, and hardly count.
mark_odd_slopes <- function(slopes, usual, flat) {
  slopes$se <- pmax(slopes$se, (slopes$slope - usual) * slopes$in_set)
  slopes <- weigh_slopes(slopes)
  usual <- slopes$slope / slopes$ratio
  slopes$z <- (slopes$slope - usual) / slopes$se
  excused <- slopes$in_set | sum(!slopes$in_set) < fewest_to_judge
  slopes$outlier[slopes$ratio > 1 & excused] <- 0
  flat <- flat(slopes)
  odd <- slopes$outlier > sure_outlier | !is.na(flat)
  slopes$ratio <- pmin(slopes$ratio, flat, na.rm = TRUE)
  # One more item is to blame if the others pass without it.
  likeliest <- seq_along(odd) == which.max(slopes$outlier * !odd)
  scatter <- function(left_out) {
    equal_slopes_p(slopes[!left_out, ]) < chance_share / 2
  }
  if (scatter(odd) && !scatter(odd | likeliest) &&
    slopes$outlier[likeliest] > 0.25) {
    odd <- odd | likeliest
  }
  slopes$odd <- odd
  structure(slopes, p = if (scatter(odd)) equal_slopes_p(slopes[!odd, ]))
}

is_flat <- function(slopes, usual) {
  slopes$slope + stats::qnorm(0.99) * slopes$se < usual / 2
}

# By item, its ratio to the usual slope if that is clearly under a half, or NA.
# One trait alone gives more precise slopes, but lessens those of a set as far
# as its direction departs from the general one.
flat_ratios <- function(slopes, search) {
  model <- checked_trial(search, freed_family(search))$irt_model
  alone <- comparable_slopes(model, search$responses)
  alone$se <- alone$se * sqrt(search$price_factor)
  alone$slope <- abs(alone$slope)
  usual <- stats::median(alone$slope / slopes$general) * slopes$general
  ifelse(
    is_flat(slopes, slopes$slope / slopes$ratio), slopes$ratio,
    ifelse(is_flat(alone, usual) & slopes$ratio < 0.65, alone$slope / usual, NA)
  )
}

# The causes of one kind, from the rows of mark_odd_slopes() that it concerns.
odd_slope_causes <- function(kind, odd, reading) {
  slopes <- reading$slopes
  lapply(which(reading$equal_slopes & slopes$odd & odd), function(row) {
    new_cause(
      kind, slopes$item[row], slopes$ratio[row],
      min(2 * nrow(slopes) * stats::pnorm(-abs(slopes$z[row])), 1)
    )
  })
}

ignoring_slope <- function(cause, reading) {
  with_usual_slopes(reading, reading$slopes$item == cause$members)
}

own_slope_terms <- function(draft, causes) {
  for (cause in causes) {
    sloped <- with_slope_parameter(draft, cause$part)
    item <- cause$members
    draft <- add_indicator(sloped$draft, paste0("slope_", item), item)
    draft <- add_effects(
      draft, cause$part, draft$added, sloped$place, "normal(0, 1)",
      first = 0
    )
  }
  draft
}

# The model as if the items in these `rows` of judge_slopes() had the usual
# slope.
with_usual_slopes <- function(reading, rows, model = reading$trial$irt_model) {
  judged <- reading$slopes
  if (is.null(judged)) {
    return(NULL)
  }
  model$items$slopes[rows] <- ifelse(
    judged$in_set & judged$ratio > 0.25, model$items$slopes / judged$ratio,
    usual_slope(model, judged$in_set)
  )[rows]
  model
}

# ------------------------------------------------------------------------------
# Slopes in posterior draws.

# The mark_odd_slopes() of a view, or NULL if its model has slopes of its own.
slopes_in_draws <- function(view) {
  slopes <- if (!isTRUE(view$source$free_slopes)) slopes_by_gamma(view)
  if (NROW(slopes) < 3L) {
    return(NULL)
  }
  sets <- lapply(view$sets, `[[`, "members")
  sets <- outer_units(with_sets(new_plan("rasch", list()), sets)$sets, NULL)
  slopes$in_set <- slopes$item %in% unlist(sets)
  in_core <- !slopes$in_set | sum(!slopes$in_set) < 3L
  usual <- stats::median(slopes$slope[in_core])
  for (set in sets) {
    own <- slopes$item %in% set
    if (any(own)) slopes[own, ] <- on_core_level(slopes[own, ], usual)
  }
  slopes <- mark_odd_slopes(slopes, usual, function(slopes) {
    ifelse(is_flat(slopes, slopes$slope / slopes$ratio), slopes$ratio, NA)
  })
  # As clear as a bend is, against which it will be set.
  slopes$z <- slopes$z * slopes$se / slopes$chance
  if (any(slopes$odd) || !is.null(attr(slopes, "p"))) {
    # Gamma levels off as slopes get steep, so it would make poor sizes.
    implied <- lapply(view$covariances(), implied_slopes, slopes$item[in_core])
    ratio <- (implied$observed / implied$expected)[slopes$item]
    ratio <- ratio / stats::median(ratio[in_core], na.rm = TRUE)
    sized <- which(!slopes$in_set & (ratio > 1) == (slopes$ratio > 1))
    slopes[sized, c("slope", "ratio")] <- ratio[sized]
  }
  slopes
}

# What that estimate may be off by in any sample.
gamma_slope_error <- 0.04

# An item's slope against the model's is about the ratio of its gamma with the
# rest to the replicates', on the scale of a normal deviate. DIF and a wrong
# level move gamma too.
slopes_by_gamma <- function(view) {
  gamma <- view$run$outputs$gamma
  if (is.null(gamma)) {
    return(NULL)
  }
  items <- view$source$rows$items
  deviates <- lapply(gamma, function(x) stats::qnorm(0.5 + 0.4999 * x))
  expected <- colMeans(deviates$gamma_rep, na.rm = TRUE)
  se <- apply(deviates$gamma_rep, 2L, stats::sd, na.rm = TRUE) / expected
  error <- ifelse(items %in% view$moved, 3, 1) * gamma_slope_error
  slopes <- data.frame(
    item = items, general = 0.8, chance = se * sqrt(view$price_factor),
    slope = colMeans(deviates$gamma, na.rm = TRUE) / expected,
    se = sqrt(se^2 * view$price_factor + error^2)
  )
  slopes[which(se > 0 & is.finite(slopes$slope)), ]
}
