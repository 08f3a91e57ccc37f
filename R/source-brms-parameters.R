# The source for brms models with linear predictors, or arithmetic on such: C++
# multiplies sparse designs by the parameter draws, and applies the family.

# By parameter of the family, or NULL if the model has terms or a family that
# this source does not cover.
parameter_designs <- function(model) {
  prep <- model$prep
  dpars <- rlang::set_names(varying_dpars(prep))
  values <- drop(gather_draws(model$index, 1L))
  designs <- if (has_kernel(prep)) {
    lapply(dpars, dpar_design, prep, length(values))
  }
  if (is.null(designs) || any(lengths(designs) == 0L)) {
    return(NULL)
  }
  if (!reproduce_brms(designs, prep, values)) {
    inform_irt("The fast path's predictor differs from brms's for this model, so
                brms's own predictions are used. They take longer.")
    return(NULL)
  }
  designs
}

parameter_source <- function(model) {
  designs <- model[["designs"]] %||% parameter_designs(model)
  if (is.null(designs)) {
    return(NULL)
  }
  whole <- from_designs(model, designs)
  new_source(
    "parameters", model$rows, seq_along(model$index$chain),
    lowest = model$lowest, open = whole$open, rasch_terms = whole$rasch_terms,
    parts = if (!is.null(model$prep$hurdle)) parts_from_designs(model, designs)
  )
}

# The `open` and `rasch_terms` of a source with just these predictors.
from_designs <- function(model, designs) {
  prep <- model$prep
  list(
    open = function(layout, execution) {
      open_parameters(model, designs, layout, execution)
    },
    rasch_terms = if (is_rasch_family(prep, designs)) {
      function() random_rasch_terms(designs$mu, threshold_layout(prep)$first)
    }
  )
}

# Whether the designs give brms's predictors for the probe's real draw.
reproduce_brms <- function(designs, prep, values) {
  agrees <- function(dpar) {
    theirs <- predict_dpar(prep, dpar, inverse_link = FALSE)[2L, ]
    is_close(evaluate_design(designs[[dpar]], values), theirs)
  }
  thresholds <- prep$thres[["thres"]] %||% matrix(0, 2L, 0L)
  all(vapply(names(designs), agrees, NA)) &&
    is_close(c(0, values)[thresholds[1L, ] + 1L], thresholds[2L, ])
}

# The predictor at random parameter values shows which persons differ by a
# constant alone, whatever terms the model has.
random_rasch_terms <- function(design, first_threshold) {
  random <- function(stream, n) cpp_uniforms(0, stream, 0L, n)
  list(
    offset = apply_design(design, random(1L, nrow(design$weights))),
    kind = random(2L, max(first_threshold))[first_threshold]
  )
}

open_parameters <- function(model, designs, layout, execution) {
  prep <- model$prep
  # A Bernoulli response has a threshold of 0, which is no variable.
  thresholds <- prep$thres[["thres"]][1L, ] %||% 0
  thresholds[thresholds == 0] <- NA
  parts <- unlist(lapply(unname(designs), linear_parts), recursive = FALSE)
  used <- sort(unique(unlist(lapply(parts, used_variables))))
  variables <- c(thresholds, used)
  n_thresholds <- length(thresholds)
  columns <- match(seq_along(model$index$variables), used) + n_thresholds - 1L
  fields <- lapply(designs, predictor_fields, layout$input_row + 1L, columns)
  most_terms <- max(0L, diff(fields$mu$start), diff(fields$hu$start))
  index <- select_variables(model$index, variables)
  list(
    fixed = c(threshold_fields(prep, layout, n_thresholds, most_terms), fields),
    fetch = function(ids) {
      list(chains = chain_fields(index, ids, copy = execution$future))
    },
    variables = variables, bytes_per_draw = 8 * length(variables)
  )
}

# Each part reads the draws of its own predictors only. It can be of the Rasch
# family, although the whole model never is.
parts_from_designs <- function(model, designs) {
  prep <- model$prep
  hurdle <- from_designs(model, designs["hu"])
  if (prep$hurdle$hu_link == "logit") {
    hurdle$rasch_terms <- function() {
      random_rasch_terms(designs$hu, rep(1L, prep$nobs))
    }
  }
  severity <- designs[names(designs) != "hu"]
  list(hurdle = hurdle, pcm = from_designs(model, severity))
}

# ------------------------------------------------------------------------------
# From the design of a predictor to the fields of irt::Expression.

# `rows` are input rows, and `columns` gives each variable its place among the
# draws.
predictor_fields <- function(design, rows, columns) {
  if (!is_operation(design)) {
    return(design_fields(design, rows, columns))
  }
  fields <- tabled_fields(with_kinds(design), rows, columns)
  is_log <- identical(design$link, "log")
  if (is_log) list(op = "exp", first = fields) else fields
}

# In a 2PL, exp(loga) has one value for each item, and theta one for each
# person. Such parts are computed once for each value.
tabled_fields <- function(design, rows, columns) {
  kind <- design$kind[rows]
  distinct <- !duplicated(kind)
  if (sum(distinct) <= length(rows) / 2) {
    return(list(
      op = "table", n = sum(distinct), kind = match(kind, kind[distinct]) - 1L,
      first = tabled_fields(design, rows[distinct], columns)
    ))
  }
  if (!is_operation(design)) {
    return(design_fields(design, rows, columns))
  }
  c(op = design$op, lapply(operands_of(design), tabled_fields, rows, columns))
}

# Gives each part of a design a `kind`, which is the same for rows that have the
# same value in every draw.
with_kinds <- function(design) {
  if (!is_operation(design)) {
    return(c(design, list(kind = linear_kinds(design))))
  }
  operands <- lapply(operands_of(design), with_kinds)
  design[names(operands)] <- operands
  design$kind <- Reduce(joint_codes, lapply(operands, `[[`, "kind"))
  design
}

linear_kinds <- function(design) {
  weights <- design$weights
  if (length(weights@i) == 0L) {
    return(as_codes(design$offset %||% integer(ncol(weights))))
  }
  terms <- joint_codes(weights@i, as_codes(weights@x))
  kind <- cpp_number_sequences(weights@p, terms)
  joint_codes(kind, as_codes(design$offset %||% 0))
}

# Integers that are equal where both of two vectors of codes are.
joint_codes <- function(first, second) {
  if (min(second) == max(second)) first else combine_codes(list(first, second))
}
