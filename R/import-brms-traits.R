# What a reader of the checks must know about a brms model.

# The `free_slopes`, `n_dimensions`, `variables` and `cautions` of its source. A
# hurdle model has the first two for each of its `parts` as well.
model_traits <- function(model, units) {
  dpars <- list(pcm = c("mu", "disc"), hurdle = "hu")
  if (is.null(model$prep$hurdle)) dpars$hurdle <- NULL
  describe <- if (is_stack(model$prep$dpars$mu)) wide_traits else part_traits
  parts <- lapply(dpars, describe, model, units)
  of_parts <- function(field) unlist(lapply(parts, `[[`, field))
  repeats <- find_repeats(model, units)
  list(
    variables = list(
      item = units$item_var, person = units$person_var,
      occasion = repeats$occasion
    ),
    free_slopes = any(of_parts("free_slopes")),
    n_dimensions = max(of_parts("n_dimensions")),
    cautions = c(
      if (any(of_parts("saturated"))) saturated_caution,
      if (repeats$pooled) repeats_caution(repeats$occasion, units)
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

most_occasions <- 20L

# Whether some persons have several rows for one item, which are `pooled`, and
# the variable of their `occasion`, if there is one. With person_var = "id:time"
# beside (1 | id), each occasion is a person of its own.
find_repeats <- function(model, units) {
  rows <- model$rows
  cell <- rows$person + length(rows$persons) * (rows$item - 1)
  if (anyDuplicated(cell)) {
    return(list(pooled = TRUE, occasion = occasion_variable(model, cell)))
  }
  persons <- crossed_variables(units$person_var)
  beside <- setdiff(persons, model$fit$ranef$group)
  # Under (1 | school/id) it is the smaller group that has no effect of its own.
  apart <- length(persons) == 2L && length(beside) == 1L &&
    count_distinct(model$data[[beside]]) <= most_occasions &&
    count_distinct(model$data[[setdiff(persons, beside)]]) > most_occasions
  list(pooled = FALSE, occasion = if (apart) beside)
}

repeats_caution <- function(occasion, units) {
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
  codes <- column_codes(model)
  n_values <- sort(vapply(codes, max, 1L))
  Find(
    function(name) !anyDuplicated(cell + max(cell) * (codes[[name]] - 1)),
    names(which(n_values <= length(cell) / length(model$rows$items)))
  )
}

# ------------------------------------------------------------------------------
# Whether a brms model fits its items' discriminations, which its formulas show.

# For these parameters of one bf(). `by_item(variables)` says whether any of
# them is a property of the items, and `persons` are the persons' variables.
fits_item_slopes <- function(form, dpars, by_item, persons) {
  formulas <- c(list(mu = form$formula), form$pforms)
  # The variables that an expression rests on, through any parameters in it.
  inputs <- function(expression) {
    all.vars(spell_out(expression, formulas))
  }
  is_slope <- function(expression) {
    is_fitted <- any(all.vars(expression) %in% names(formulas))
    is_fitted && by_item(inputs(expression))
  }
  is_ability <- function(name) {
    name %in% names(formulas) && any(inputs(as.name(name)) %in% persons)
  }
  is_free <- function(dpar) {
    rhs <- formulas[[dpar]][[3L]]
    if (dpar == "disc") {
      return(by_item(inputs(rhs)))
    }
    non_linear <- Filter(is_non_linear, formulas)
    scales_ability(spell_out(rhs, non_linear), is_ability, is_slope) ||
      scales_group_effect(spell_out(rhs, formulas), by_item, persons)
  }
  any(vapply(intersect(dpars, names(formulas)), is_free, NA))
}

is_non_linear <- function(formula) {
  isTRUE(attr(formula, "nl"))
}

# Puts the right side of each of these formulas in the place of its parameter.
spell_out <- function(expression, formulas) {
  for (name in intersect(all.vars(expression), names(formulas))) {
    rhs <- spell_out(formulas[[name]][[3L]], formulas[names(formulas) != name])
    definition <- rlang::set_names(list(call("(", rhs)), name)
    expression <- do.call(substitute, list(expression, definition))
  }
  expression
}

# Whether `test(a, b)` holds, either way round, of the two sides of any use of
# these operators.
any_operands <- function(expression, operators, test) {
  if (!is.call(expression)) {
    return(FALSE)
  }
  sides <- as.list(expression)[-1L]
  here <- rlang::is_call(expression, operators, n = 2L) &&
    (test(sides[[1L]], sides[[2L]]) || test(sides[[2L]], sides[[1L]]))
  here || any(vapply(sides, any_operands, NA, operators, test))
}

# A slope multiplies the ability itself. What multiplies a function of it, as in
# (1 - guess) * inv_logit(theta), is an asymptote.
scales_ability <- function(expression, is_ability, is_slope) {
  has_ability <- function(x) {
    if (rlang::is_call(x, c("(", "+", "-", "*", "/"))) {
      return(any(vapply(as.list(x)[-1L], has_ability, NA)))
    }
    is.name(x) && is_ability(as.character(x))
  }
  any_operands(expression, c("*", "/"), function(ability, slope) {
    has_ability(ability) && is_slope(slope)
  })
}

# As in item:re(id), where the persons' effects are a predictor.
scales_group_effect <- function(expression, by_item, persons) {
  any_operands(expression, c(":", "*"), function(effect, slope) {
    rlang::is_call(effect, "re") && any(all.vars(effect) %in% persons) &&
      by_item(all.vars(slope))
  })
}

# ------------------------------------------------------------------------------
# How many dimensions the persons of a brms model have across its items.

# For one parameter of the family, the number of `dimensions`, and whether they
# are as many as the items: `saturated`. `groups` hold the persons' effects.
count_dimensions <- function(model, dpar, groups) {
  predictors <- linear_predictors(model$prep$dpars[[dpar]], model$prep$nlpars)
  loadings <- lapply(predictors, person_loadings, groups, model$rows)
  ranks <- vapply(loadings, function(x) qr(x)$rank, 1L)
  list(
    dimensions = max(sum(ranks), 1L),
    saturated = any(ranks > 1L & ranks == vapply(loadings, nrow, 1L))
  )
}

# A predictor, or the linear ones from which a non-linear one is made.
linear_predictors <- function(predictor, nlpars) {
  if (!inherits(predictor, "bprepnl")) {
    return(if (is.list(predictor)) list(predictor))
  }
  used <- nlpars[intersect(all.vars(predictor$nlform), names(nlpars))]
  found <- do.call(c, lapply(unname(used), linear_predictors, nlpars))
  found[!duplicated(found)]
}

# Items x effects: the mean weight of each effect in the rows of one person, the
# one with the most effects and then the most rows. So an effect that is alike
# for all items, such as a slope over occasions, adds nothing to the rank.
person_loadings <- function(predictor, groups, rows) {
  groups <- intersect(groups, names(predictor$re[["r"]]))
  terms <- lapply(groups, function(group) {
    design_terms(predictor$re[["Z"]][[group]], predictor$re[["r"]][[group]])
  })
  all_of <- function(field) unlist(lapply(terms, `[[`, field))
  row <- all_of("row")
  if (length(row) == 0L) {
    return(matrix(0))
  }
  effect <- as.integer(all_of("variable"))
  person <- rows$person[row]
  distinct <- !duplicated(number_distinct_rows(list(person, effect)))
  n_effects <- tabulate(person[distinct], length(rows$persons))
  chosen <- order(-n_effects, -tabulate(rows$person))[1L]
  own_rows <- which(rows$person == chosen)
  own <- person == chosen
  weights <- tapply(
    all_of("weight")[own], list(factor(row[own], own_rows), effect[own]), sum,
    default = 0
  )
  item <- rows$item[own_rows]
  rowsum(weights, item) / c(table(item))
}

# Whether each predictor has at most one effect for each person, as in most
# models. That takes no look at the rows.
has_one_effect <- function(fit, groups, persons) {
  effects <- fit$ranef$group %in% groups
  predictor <- paste(fit$ranef$resp, fit$ranef$dpar)[effects]
  all(unlist(lapply(groups, crossed_variables)) %in% persons) &&
    !anyDuplicated(predictor)
}
