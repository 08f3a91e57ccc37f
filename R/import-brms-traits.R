# What a reader of the checks must know about a brms model.

# The `free_slopes`, `n_dimensions` and `cautions` of its source. A hurdle model
# has the first two for each of its `parts` as well.
model_traits <- function(model, units) {
  dpars <- list(pcm = c("mu", "disc"), hurdle = "hu")
  if (is.null(model$prep$hurdle)) dpars$hurdle <- NULL
  describe <- if (is_stack(model$prep$dpars$mu)) wide_traits else part_traits
  parts <- lapply(dpars, describe, model, units)
  of_parts <- function(field) unlist(lapply(parts, `[[`, field))
  list(
    free_slopes = any(of_parts("free_slopes")),
    n_dimensions = max(of_parts("n_dimensions")),
    cautions = c(
      if (any(of_parts("saturated"))) saturated_caution,
      repeats_caution(model, units)
    ),
    parts = if (length(parts) > 1L) {
      lapply(parts, `[`, c("free_slopes", "n_dimensions"))
    }
  )
}

# For the part of the model that these parameters of its family describe.
part_traits <- function(dpars, model, units) {
  fit <- model$fit
  persons <- crossed_variables(units$person_var)
  items <- crossed_variables(units$item_var)
  groups <- groups_with(fit, setdiff(persons, items))
  counted <- if (has_one_effect(fit, groups, persons)) {
    list(dimensions = 1L, saturated = FALSE)
  } else {
    count_dimensions(model, dpars[1L], groups)
  }
  by_item <- function(variables) {
    columns <- model$data[intersect(variables, names(model$data))]
    any(vapply(columns, describes_items, NA, model$rows$item))
  }
  form <- fit$formula
  if (!is.null(fit$roles)) {
    is_gate <- identical(dpars, "hu")
    form <- form$forms[[if (is_gate) fit$roles$gate else fit$roles$severity]]
    if (is_gate) dpars <- "mu"
  }
  list(
    # The SD of an item's own person effect is its slope.
    free_slopes = counted$saturated ||
      fits_item_slopes(form, dpars, by_item, persons),
    n_dimensions = counted$dimensions, saturated = counted$saturated
  )
}

# In wide form every parameter belongs to one item. So does every effect of the
# persons: (1 | p | id) lets those of the responses correlate, but not coincide.
wide_traits <- function(dpars, model, units) {
  fit <- model$fit
  persons <- crossed_variables(units$person_var)
  groups <- union(groups_with(fit, persons), groups_of_single_rows(fit))
  n_effects <- length(unique(fit$ranef$resp[fit$ranef$group %in% groups]))
  has_slope <- vapply(
    fit$formula$forms, fits_item_slopes, NA, dpars, function(variables) TRUE,
    c(persons, unlist(lapply(groups, crossed_variables)))
  )
  list(
    free_slopes = n_effects > 1L || any(has_slope) || has_re_terms(fit),
    n_dimensions = max(n_effects, 1L),
    saturated = n_effects == length(fit$formula$forms)
  )
}

describes_items <- function(column, item) {
  is_fixed_by(column, item) && !is_fixed_by(column, 0L * item)
}

saturated_caution <- paste(
  "The model gives each person a separate effect for every item. These can",
  "absorb dependence, further dimensions and misfit, so finding none says",
  "little. To test for them, fit one effect for each person, (1 | id), to the",
  "responses in long form."
)

# For persons with several rows for one item.
repeats_caution <- function(model, units) {
  rows <- model$rows
  cell <- rows$person + length(rows$persons) * (rows$item - 1)
  if (!anyDuplicated(cell)) {
    return(NULL)
  }
  occasion <- occasion_variable(model, cell)
  paste(
    "Some persons answered an item more than once, and the checks pool those",
    "responses. That hides dependence between the repeats of one item, and",
    "weakens a fault that holds on one occasion only.",
    if (is.null(occasion)) {
      paste(
        "To check the occasions apart, keep their variable in the model's",
        "data, as in bf(..., unused = ~ time)."
      )
    } else {
      sprintf(
        paste(
          "Use person_var = \"%2$s:%1$s\" to keep each %1$s apart, and",
          "item_var = \"%3$s:%1$s\" to compare the repeats."
        ),
        occasion, units$person_var, units$item_var
      )
    }
  )
}

# The variable with the fewest values that tells apart the rows of each `cell`.
# One that has a value for nearly every row is a covariate.
occasion_variable <- function(model, cell) {
  responses <- lapply(response_forms(model$fit$formula), function(form) {
    all.vars(form$formula[[2L]])[1L]
  })
  columns <- model$data[!names(model$data) %in% unlist(responses)]
  codes <- lapply(Filter(function(x) is.null(dim(x)), columns), function(x) {
    match(unclass(x), unique(unclass(x)))
  })
  n_values <- sort(vapply(codes, max, 1L))
  Find(
    function(name) !anyDuplicated(cell + max(cell) * (codes[[name]] - 1)),
    names(which(n_values <= length(cell) / length(model$rows$items)))
  )
}
