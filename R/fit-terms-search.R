# Marginal maximum likelihood for a model with terms.

# The slope on a set's factor has run away past the first, and is held near the
# second.
runaway_set_slope <- 7
value_walls <- c(
  intercept = Inf, slope = 12, set = 8, pair = 8, lower = Inf, dif = 10
)

# As estimate_marginal(), with the whole `model`, and the `errors` of its
# values.
estimate_terms <- function(responses, family, request, se, nearby = NULL,
                           cores = 1L) {
  scores <- responses$scores
  check_fair_items(request, colnames(scores))
  if (is.null(request$anchors)) warn_unlinked(scores)
  progress <- start_progress("Fitting")
  found <- climb_terms(responses, family, request, nearby, cores, progress)
  core <- core_problem(found$model, found$problem)
  shape <- found$model$terms$shape
  found$df <- count_free(core) - length(shape$values) + (shape$df %||% 0L)
  if (!is.null(request$anchors)) {
    found$model$terms$norm <- model_norm(request$anchors)
  }
  found <- report_terms_trouble(found)
  c(found, if (se) terms_errors(found$model, core, scores))
}

# The search_terms() alone, with its `problem`.
climb_terms <- function(responses, family, request, nearby, cores,
                        progress = NULL, tolerance = 1e-6) {
  scores <- responses$scores
  if (has_free_slopes(family) || family == "1pl") {
    check_marginal_model(scores, family)
  }
  model <- starting_model(responses, family, request, nearby)
  if (!request$flexible) model$terms$shape <- NULL
  problem <- list(
    scores = scores, persons = core_persons(model, responses),
    # Starting a thread takes as long as a small problem's pass.
    cores = if (length(scores) > 2e5) cores else 1L, progress = progress,
    tolerance = tolerance
  )
  found <- search_terms(model, problem)
  if (request$flexible && is.null(model$terms$shape)) {
    found <- search_shape(found, problem)
  }
  found$model <- in_usual_form(found$model, problem$persons)
  c(found, list(problem = problem))
}

# Rounds of a few steps. Each has a fresh guess at the curvature, and more nodes
# if the estimates turn out to need them.
search_terms <- function(model, problem) {
  most <- getOption("irtcheck.most_iterations", 1000L)
  iterations <- 0L
  found <- NULL
  repeat {
    finer <- with_enough_nodes(model, problem$persons)
    settled <- isTRUE(found$converged) && is.null(finer)
    if (settled || iterations >= most || isTRUE(found$stuck)) break
    model <- finer %||% model
    allowed <- min(if (is.null(found)) 6L else 30L, most - iterations)
    found <- cpp_fit_terms(
      core_problem(model, problem), problem$scores,
      list(most_iterations = allowed, tolerance = problem$tolerance)
    )
    found$stuck <- !found$converged && found$iterations == 0L
    model <- with_terms_values(model, found$values)
    iterations <- iterations + max(found$iterations, 1L)
    if (!is.null(problem$progress)) {
      cli::cli_progress_update(id = problem$progress)
    }
  }
  list(
    model = model, log_lik = found$log_lik, converged = found$converged,
    iterations = iterations
  )
}

# A problem may have its own `freedom(model)`.
core_problem <- function(model, problem) {
  freedom <- problem[["freedom"]] %||% core_freedom
  c(core_terms(model, problem$persons, problem$cores), freedom(model))
}

count_free <- function(core) {
  max(core$tie_free + 1L, 0L)
}

# ------------------------------------------------------------------------------
# What is free, and what is tied: the fields of irt::TermsFreedom.

core_freedom <- function(model) {
  slots <- item_slots(model)
  of_items <- item_ties(model, slots)
  values <- population_values(model)
  sizes <- lengths(values)
  # Anchors fix the origin and the unit, and Rasch items the unit.
  anchored <- any(model$terms$anchored)
  free <- which(c(
    anchored, rep(TRUE, sizes[["mean"]] - 1L),
    anchored || model$family %in% rasch_models,
    rep(TRUE, sizes[["log_sd"]] - 1L + sizes[["shape"]])
  ))
  n_own <- sum(slots$present)
  parameter <- c(of_items$parameter, -free)
  role <- slots$role[t(col(slots$present))[t(slots$present)]]
  list(
    tie_value = c(of_items$value, n_own + free) - 1L,
    tie_free = match(parameter, unique(parameter)) - 1L,
    tie_weight = c(of_items$weight, rep(1, length(free))),
    walls = unname(c(value_walls[role], rep(c(Inf, 3, Inf), sizes))),
    ridges = c(
      model$terms$set_ridge * role %in% c("set", "pair"),
      rep(c(0, 0, model$terms$shape$ridge %||% 0), sizes)
    )
  )
}

# Each tie moves a `value` by its `weight` times a `parameter`, which is any
# positive number that names it.
item_ties <- function(model, slots) {
  terms <- model$terms
  present <- t(slots$present)
  item <- col(present)[present]
  slot <- row(present)[present]
  role <- slots$role[slot]
  parameter <- seq_along(item)
  weight <- rep(1, length(item))
  set <- ifelse(role == "set", slots$members$set[item], NA)
  if (!model$family %in% rasch_models) set[] <- NA
  set[role == "pair"] <- slots$members$pair[item[role == "pair"]]
  parameter[!is.na(set)] <- match(set, set)[!is.na(set)]
  weight[role == "pair" & terms$a_pair[item] < 0] <- -1
  held <- ifelse(
    role %in% c("set", "pair"), terms$anchored_sets[item],
    terms$anchored[item] & role != "dif"
  ) | (role == "slope" & !has_free_slopes(model$family))
  ties <- list(value = seq_along(item), parameter = parameter, weight = weight)
  ties <- with_bundles(ties, model, item, slot - sum(slots$role != "dif"))
  if (model$family == "rsm") {
    step <- slot - 1L - score_range(model$items)$lowest[item]
    step[role != "intercept"] <- 0L
    ties <- with_shared_steps(ties, step, item)
  }
  lapply(ties, `[`, !ties$parameter %in% ties$parameter[held[ties$value]])
}

# The shifts of a bundle's items move together. `contrast` is positive for
# values that are such shifts.
with_bundles <- function(ties, model, item, contrast) {
  for (bundle in bundle_members(model)) {
    tied <- which(contrast == bundle$contrast & item %in% bundle$items)
    ties$parameter[tied] <- tied[1L]
  }
  ties
}

# An intercept is its `step` times its item's location, plus what all items have
# at that step.
with_shared_steps <- function(ties, step, item) {
  own <- step > 0L
  inner <- which(own & step < max(step))
  ties$parameter[own] <- match(item, item)[own]
  ties$weight[own] <- step[own]
  Map(c, ties, list(inner, length(step) + step[inner], rep(1, length(inner))))
}

# ------------------------------------------------------------------------------
# The nodes of ability and of the sets' factors.

# The model with more nodes, or NULL if it has enough. They must lie no further
# apart than 1.3 SDs of the narrowest posterior, or 2 logits of the steepest
# item. A set's errors differ from one ability to the next and so cancel, which
# allows its nodes a little more.
with_enough_nodes <- function(model, persons) {
  strata <- stratum_moments(model, persons)
  reach <- function(sds) range(strata$mean + outer(strata$sd, c(-sds, sds)))
  at_nodes <- logit_information(model$items, ability_grid(reach(3), 13L))
  precision <- max(
    max(net_information(model, at_nodes)) + 1 / min(strata$sd)^2,
    (0.65 * model$items$slopes)^2, (1.3 / (model$terms$shape$width %||% Inf))^2
  )
  n_nodes <- function(range) count_nodes(range, precision, 1.3, c(16, 240))
  nodes <- model$population$nodes
  covered <- length(nodes) > 0L && length(nodes) >= n_nodes(range(nodes)) &&
    nodes[1L] <= reach(5)[1L] && nodes[length(nodes)] >= reach(5)[2L]
  of_sets <- pmax(factor_nodes(model, at_nodes), model$terms$n_nodes)
  if (covered && all(of_sets == model$terms$n_nodes)) {
    return(NULL)
  }
  if (!covered) {
    range <- reach(5.5)
    model$population$nodes <-
      ability_grid(range, 4 * ceiling(1.05 * n_nodes(range) / 4))
  }
  model$terms$n_nodes <- of_sets
  model
}

# The core spreads them over a range of 9, and takes them in fours.
factor_nodes <- function(model, information) {
  terms <- model$terms
  vapply(terms$sets, function(set) {
    own <- match(set, item_labels(model$items))
    slopes <- (if (length(set) == 2L) terms$a_pair else terms$a_set)[own]
    precision <- max(
      1 + slopes^2 %*% information[own, , drop = FALSE], (0.6 * slopes)^2
    )
    4L * as.integer(ceiling(count_nodes(c(0, 9), precision, 1.5, c(8, 48)) / 4))
  }, 1L, USE.NAMES = FALSE)
}

# ------------------------------------------------------------------------------
# The estimates as users see them.

# Rasch thresholds average 0, a set's factor points the way of its items, and
# the population is that of the reference group.
in_usual_form <- function(model, persons) {
  terms <- model$terms
  if (model$family %in% rasch_models && !any(terms$anchored)) {
    centre <- mean_threshold(model$items)
    model$items <- from_lowest(on_standard_scale(model$items, centre, 1))
    moved <- c("mean", "nodes")
    model$population[moved] <- lapply(model$population[moved], `-`, centre)
    if (!is.null(terms$shape)) terms$shape$centre <- terms$shape$centre - centre
  }
  for (set in terms$sets) {
    own <- match(set, item_labels(model$items))
    field <- if (length(set) == 2L) "a_pair" else "a_set"
    slopes <- terms[[field]][own]
    if (sum(slopes, 1e-8 * slopes[1L]) < 0 && !any(terms$anchored_sets[own])) {
      terms[[field]][own] <- -slopes
    }
  }
  model$terms <- terms
  persons[c("mean_design", "sd_design")] <- lapply(
    persons[c("mean_design", "sd_design")], function(x) diag(1, nrow(x), 1L)
  )
  population <- model$population
  with_fields(model, population = new_population(
    if (is.null(terms$shape)) "normal" else "free", population$mean,
    population$sd, population$nodes,
    log(cpp_terms_weights(core_terms(model, persons)))
  ))
}

report_terms_trouble <- function(found) {
  model <- found$model
  terms <- model$terms
  found$items <- model$items
  found <- report_trouble(found)
  labels <- item_labels(model$items)
  steep <- labels[pmax(abs(terms$a_set), abs(terms$a_pair)) > runaway_set_slope]
  warn_runaway(
    steep, "the slope on the set's factor grows without bound",
    "It is held near 8, and the rest of the fit can be used. Such an item is
     nearly all of its set's factor, or repeats another: try a pair instead."
  )
  lopsided <- labels[rowSums(abs(terms$dif) > 9, na.rm = TRUE) > 0L]
  warn_runaway(
    lopsided, "the DIF grows without bound",
    "All persons of a group may have given the same response."
  )
  if (model$family %in% rasch_models) warn_odd_spread(model$population$sd)
  found$runaway <- union(found$runaway, c(steep, lopsided))
  found
}

# ------------------------------------------------------------------------------
# Standard errors.

# The items' `covariances`, and the `errors` of all values as split_values().
terms_errors <- function(model, core, scores) {
  covariance <- terms_covariance(core, scores)
  slots <- item_slots(model)
  items <- model$items
  if (is.null(covariance)) {
    return(list(
      covariances = no_covariances(ncol(scores), ncol(items$intercepts) - 1L),
      errors = split_values(NA * core$values, model, slots)
    ))
  }
  role <- slots$role[t(col(slots$present))[t(slots$present)]]
  plain <- which(role %in% c("intercept", "slope", "lower"))
  note_faint_sets(model, covariance, slots)
  errors <- sqrt(pmax(diag(covariance), 0))
  list(
    covariances = of_parameter_values(
      items, covariance[plain, plain], TRUE,
      centred = model$family %in% rasch_models && !any(model$terms$anchored)
    ),
    errors = split_values(replace(errors, errors == 0, NA), model, slots)
  )
}

# That of terms_values(), or NULL where it is out of reach. Where the likelihood
# is level in some direction, as for a set with no variance, a prior with an SD
# of 10 gives what lies that way a huge error, and spares the rest.
terms_covariance <- function(core, scores, most = most_parameters_inverted) {
  n_free <- count_free(core)
  if (n_free == 0L || n_free > most) {
    return(NULL)
  }
  information <- cpp_terms_information(core, scores, TRUE)
  inverse <- inverse_or_null(information) %||%
    inverse_or_null(information + diag(0.01, n_free))
  untie <- function(x) {
    own <- rowsum(
      x[core$tie_free + 1L, , drop = FALSE] * core$tie_weight, core$tie_value
    )
    all <- matrix(0, length(core$values), ncol(x))
    all[sort(unique(core$tie_value)) + 1L, ] <- own
    all
  }
  if (!is.null(inverse)) untie(t(untie(inverse)))
}

inverse_or_null <- function(information) {
  tryCatch(tied_inverse(information), error = function(singular) NULL)
}

# A set adds the product of two items' slopes to the covariance of their logits.
# It is faint if neither the sum of those products nor any one is clearly there.
note_faint_sets <- function(model, covariance, slots) {
  position <- slot_positions(slots)
  faint <- vapply(model$terms$sets, function(set) {
    own <- match(set, item_labels(model$items))
    slot <- slots$role == if (length(set) == 2L) "pair" else "set"
    slopes <- slots$values[own, slot]
    v <- covariance[position[own, slot], position[own, slot]]
    others <- sum(slopes) - slopes
    sum_z <- sum(slopes * others) / 2 / sqrt(drop(others %*% v %*% others))
    products <- outer(slopes, slopes)
    spread <- outer(slopes^2, diag(v))
    z <- (products / sqrt(abs(spread + t(spread) + 2 * products * v)))
    limit <- stats::qnorm(0.005 / choose(length(set), 2L), lower.tail = FALSE)
    all(abs(sum_z) < 2.33, abs(z[lower.tri(z)]) < limit, na.rm = TRUE)
  }, NA)
  if (any(faint)) {
    inform_irt(c(
      "The variance of set{?s} {.val {names(which(faint))}} cannot be told from
       0.",
      i = "The fit can be used. {.fn anova} shows whether one without
           {cli::qty(sum(faint))}{?it/them} does as well."
    ), class = "irtcheck_faint_set_message")
  }
}
