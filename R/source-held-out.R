# Responses that a brms model was not fitted to.
#
# The items' parameters stay as they are. Each person's effects must also allow
# for the new responses, or what is unknown of them would pass for dependence.
# So they get variables of their own, which are sampled by Metropolis steps.

# Returns the `model` of the `newdata` and its `units`, in the place of those
# that were fitted.
held_out_model <- function(fitted, units, newdata) {
  data <- check_newdata(newdata, fitted, units)
  variables <- effect_variables(person_effects(fitted, units))
  donors <- which(rowSums(is.na(variables)) == 0L)
  among_fitted <- function(persons) {
    match(as_text(plain_labels(persons)), as_text(fitted$rows$persons))
  }
  new <- is.na(among_fitted(variable_values(data, units$person_var)))
  shown <- as_known_person(data, new, fitted, units, donors)
  model <- read_one_response(replace(fitted$fit, "held_out", list(shown)))
  model$data <- data[rownames(model$data), , drop = FALSE]
  units$item <- variable_values(model$data, units$item_var)
  units$person <- variable_values(model$data, units$person_var)
  model <- with_rows(model, units)
  known <- among_fitted(model$rows$persons)
  list(
    model = with_own_effects(model, units, variables, known, donors),
    units = units
  )
}

check_newdata <- function(newdata, fitted, units) {
  formula <- fitted$fit$formula
  if (brms::is.mvbrmsformula(formula) || is.null(parameter_designs(fitted))) {
    abort_irt(c(
      "{.arg newdata} is for models of one response, with predictors that are
       linear or arithmetic on linear ones.",
      i = "See {.code ?brms_models}."
    ), class = "irtcheck_argument_error")
  }
  response <- all.vars(formula$formula[[2L]])[1L]
  check_columns(newdata, c(
    response, crossed_variables(units$item_var),
    crossed_variables(units$person_var)
  ))
  needed <- intersect(names(newdata), names(fitted$data))
  complete <- stats::complete.cases(newdata[needed])
  if (!any(complete)) abort_irt("{.arg newdata} has no complete row.")
  if (!all(complete)) {
    inform_irt("Left out {sum(!complete)} row{?s} of {.arg newdata} with a
                missing value, as brms does.")
  }
  `rownames<-`(as.data.frame(newdata)[complete, , drop = FALSE], NULL)
}

# Persons x effects.
effect_variables <- function(effects) {
  names <- vapply(effects, function(x) paste(x$parameter, x$name), "")
  `colnames<-`(do.call(cbind, lapply(effects, `[[`, "variable")), names)
}

# brms would refuse the rows of `new` persons, so it is shown a known one.
as_known_person <- function(data, new, fitted, units, donors) {
  if (!any(new)) {
    return(data)
  }
  variables <- crossed_variables(units$person_var)
  if (length(variables) > 1L || length(donors) == 0L) {
    abort_irt(c(
      "{.arg newdata} has persons whom the model has not seen.",
      i = "That takes a model with effects for one variable of persons, as in
           {.code (1 | id)}, and some person who has all of those."
    ), class = "irtcheck_argument_error")
  }
  labels <- as_text(plain_labels(data[[variables]]))
  data[[variables]] <-
    replace(labels, new, as_text(fitted$rows$persons[donors[1L]]))
  data
}

# Enough that nearly every person's first proposal is forgotten.
metropolis_steps <- 60L

# `variables` are the fitted persons', and `known` has each present person's row
# among them, or NA.
with_own_effects <- function(model, units, variables, known, donors) {
  fitted <- gather_draws(model$index, seq_along(model$index$chain))
  model <- with_fresh_variables(model, units, fitted)
  model$designs <- parameter_designs(model)
  fresh <- effect_variables(person_effects(model, units))
  if (is.null(fresh)) {
    return(model)
  }
  cells <- which(!is.na(fresh), arr.ind = TRUE)
  variables <- variables[, colnames(fresh), drop = FALSE]
  layout <- new_layout(model$rows)
  with_values <- function(values) {
    model$index$chains[[1L]][fresh[cells]] <- index_matrix(values)$chains[[1L]]
    model
  }
  state <- list(log_lik = -Inf)
  for (step in seq_len(metropolis_steps)) {
    values <- propose_effects(fitted, variables, known, donors, cells)
    log_lik <- person_log_likelihoods(with_values(values), layout)
    moves <- log(stats::runif(length(log_lik))) < log_lik - state$log_lik
    stays <- !moves[, cells[, 1L], drop = FALSE]
    values[stays] <- state$values[stays]
    log_lik[!moves] <- state$log_lik[!moves]
    state <- list(values = values, log_lik = log_lik)
  }
  with_values(state$values)
}

# Draws x `cells` of person and effect: a known person's effects in another of
# the `fitted` draws, and for a new one those of any other person.
propose_effects <- function(fitted, variables, known, donors, cells) {
  n_draws <- nrow(fitted)
  donor <- matrix(known, n_draws, length(known), byrow = TRUE)
  new <- is.na(donor)
  draw <- ifelse(new, row(new), sample.int(n_draws))
  donor[new] <- donors[sample.int(length(donors), sum(new), TRUE)]
  variable <- variables[cbind(
    c(donor[, cells[, 1L]]), rep(cells[, 2L], each = n_draws)
  )]
  matrix(fitted[cbind(c(draw[, cells[, 1L]]), variable)], n_draws)
}

# Draws x persons.
person_log_likelihoods <- function(model, layout) {
  spec <- function(layout) {
    list(
      kind = "log_likelihood", outputs = "log_lik", units = "persons",
      n_units = length(model$rows$persons)
    )
  }
  run_statistics(
    parameter_source(model), list(own = spec), "theta", execution(), layout
  )$outputs$own$log_lik
}

# The model in which no two persons share a level of a group. The new levels'
# variables start as copies of the `fitted` draws that brms gave them.
with_fresh_variables <- function(model, units, fitted) {
  copied <- seq_len(ncol(fitted))
  for (parameter in names(named_predictors(model$prep))) {
    field <- if (parameter %in% names(model$prep$dpars)) "dpars" else "nlpars"
    terms <- model$prep[[field]][[parameter]]$re
    for (group in intersect(person_groups(model, units), names(terms[["r"]]))) {
      apart <- levels_by_person(
        terms$Z[[group]], model$rows$person,
        length(group_coefficients(model$fit, parameter, group))
      )
      draws <- terms$r[[group]][, apart$columns, drop = FALSE]
      positions <- length(copied) + seq_along(apart$columns)
      copied <- c(copied, draws[1L, ])
      terms$Z[[group]] <- apart$design
      terms$r[[group]] <- rbind(positions, draws[2L, ])
      model$prep[[field]][[parameter]]$re <- terms
    }
  }
  replace(model, "index", list(index_matrix(fitted[, copied, drop = FALSE])))
}

# A group's `design`, in which each level has a column for each of `n`
# coefficients, and the old `columns` that they were.
levels_by_person <- function(design, person, n) {
  entries <- Matrix::mat2triplet(design)
  old <- (entries$j - 1L) %/% n
  level <- combine_codes(list(person[entries$i], old))
  list(
    design = Matrix::sparseMatrix(
      entries$i, (level - 1L) * n + entries$j - old * n,
      x = entries$x, dims = c(nrow(design), max(level) * n)
    ),
    columns = rep(old[!duplicated(level)] * n, each = n) + seq_len(n)
  )
}
