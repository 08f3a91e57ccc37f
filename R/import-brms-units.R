# The persons and items of a brms model. Either is named by a variable of its
# data, or by several joined with colons, as groups are in a formula.

# Each row's `item` and `person`, and their names `item_var` and `person_var`.
# With no variables, runs of rows stand in for persons.
model_units <- function(model, item_var, person_var) {
  data <- model$data
  if (is.null(item_var)) {
    rows <- seq_len(nrow(data))
    return(list(item = 0L * rows, person = rows %/% 32L))
  }
  item_var <- model_variable(data, item_var, "item_var")
  person_var <- model_variable(data, person_var, "person_var")
  if (item_var == person_var) {
    abort_irt(c(
      "{.arg item_var} and {.arg person_var} are both {.val {item_var}}.",
      i = "Name one variable for the items and another for the persons."
    ))
  }
  item <- variable_values(data, item_var)
  person_var <- nested_persons(model, person_var, item)
  list(
    item = item, person = variable_values(data, person_var),
    item_var = item_var, person_var = person_var
  )
}

# The name of a variable, from a bare name, a string, or an object holding one.
model_variable <- function(data, quosure, arg) {
  is_known <- function(name) {
    name %in% names(data) || all(crossed_variables(name) %in% names(data))
  }
  name <- rlang::as_label(quosure)
  if (rlang::quo_is_symbol(quosure)) name <- rlang::as_name(quosure)
  if (!is_known(name)) {
    value <- tryCatch(rlang::eval_tidy(quosure), error = function(e) NULL)
    if (rlang::is_string(value) && nzchar(value)) name <- value
  }
  if (!is_known(name)) {
    abort_irt(c(
      "{.arg {arg}} is {.val {name}}, which is not in the model's data.",
      i = "Name one of {.val {some_of(names(data))}}.",
      i = "brms keeps only the variables of the formula. To keep another, fit
           {.code bf(..., unused = ~ {name})}."
    ))
  }
  name
}

crossed_variables <- function(name) {
  strsplit(name, ":", fixed = TRUE)[[1L]]
}

# Combinations are labelled as brms labels them.
variable_values <- function(data, name) {
  if (name %in% names(data)) {
    return(data[[name]])
  }
  columns <- unname(as.list(data)[crossed_variables(name)])
  codes <- lapply(columns, function(x) as.integer(factor(x)))
  kind <- number_distinct_rows(codes)
  first <- which(!duplicated(kind))
  parts <- lapply(columns, function(x) as_text(x[first]))
  labels <- make.unique(do.call(paste, c(parts, sep = "_")))
  factor(labels, labels[do.call(order, lapply(codes, `[`, first))])[kind]
}

# The model's groups that involve any of these variables.
groups_with <- function(fit, variables) {
  groups <- unique(fit$ranef$group)
  Filter(function(group) any(crossed_variables(group) %in% variables), groups)
}

# The groups with a level for each row, which in wide form are the persons.
groups_of_single_rows <- function(fit) {
  groups <- intersect(fit$ranef$group, names(fit$data))
  Filter(function(group) !anyDuplicated(fit$data[[group]]), groups)
}

# Under (1 | school/id) the model has no effect of `id`, only of `school:id`, so
# the same id in two schools is two persons. An id with an effect of its own is
# one person wherever it goes. So is one that is only crossed with kinds of
# items, as in (1 | id:subscale).
nested_persons <- function(model, person_var, item) {
  data <- model$data
  groups <- lapply(groups_with(model$fit, person_var), crossed_variables)
  in_all <- Reduce(intersect, groups)
  nests <- Filter(
    function(name) !is_fixed_by(data[[name]], item), setdiff(in_all, person_var)
  )
  is_reused <- function(name) !is_fixed_by(data[[name]], data[[person_var]])
  if (!any(vapply(nests, is_reused, NA))) {
    return(person_var)
  }
  nested <- paste(intersect(in_all, c(nests, person_var)), collapse = ":")
  inform_irt("The model nests {.field {person_var}} in {.field {nests}}, and
              some of its values occur in more than one. Each {.field {nested}}
              is checked as a person.")
  nested
}

# Whether `x` is the same in all rows of each `unit`.
is_fixed_by <- function(x, unit) {
  x <- as.matrix(unname(unclass(x)))
  unit <- unclass(unit)
  identical(c(x), c(x[match(unit, unit), ]))
}

# ------------------------------------------------------------------------------
# What a brms formula and its data say, without predicting.

# The bf() of each response.
response_forms <- function(formula) {
  formula$forms %||% list(formula)
}

# The plain formulas of all responses and their parameters.
model_formulas <- function(formula) {
  unlist(lapply(response_forms(formula), function(form) {
    c(list(form$formula), form$pforms)
  }), use.names = FALSE)
}

# The term re() makes a predictor of a group's effects, from any response.
has_re_terms <- function(fit) {
  "re" %in% called_functions(model_formulas(fit$formula))
}

# The names of the functions that an expression, or a list of them, calls.
called_functions <- function(x) {
  if (!is.call(x) && !is.list(x)) {
    return(character())
  }
  own <- if (is.call(x) && is.name(x[[1L]])) as.character(x[[1L]])
  unique(c(own, unlist(lapply(as.list(x), called_functions))))
}

subset_expression <- function(terms) {
  terms$adforms$subset[[2L]][[2L]]
}

in_subset <- function(expression, data) {
  as.logical(eval(expression, data, globalenv()))
}

# Stan data have row names that R spells out only on demand, which as.vector()
# would make.
bare_vector <- function(x) {
  c(unname(x))
}

# The names of the two responses and the expression in subset(), or NULL if the
# model has another form.
response_roles <- function(fit) {
  if (length(fit$formula$forms) != 2L) {
    return(NULL)
  }
  terms <- parse_formula(fit$formula)$terms
  family <- vapply(terms, function(term) term$family$family, "")
  subsets <- lapply(terms, subset_expression)
  has_subset <- lengths(subsets) > 0L
  gate <- names(which(family == "bernoulli" & !has_subset))
  severity <- names(which(family %in% ordinal_families & has_subset))
  if (length(gate) == 1L && length(severity) == 1L) {
    list(
      gate = gate, severity = severity, subset = subsets[[severity]],
      columns = all.vars(terms[[severity]]$respform)
    )
  }
}

# Several responses that form no hurdle model are taken to be one for each item.
is_wide_model <- function(fit) {
  brms::is.mvbrmsformula(fit$formula) && is.null(response_roles(fit))
}

# Arrays do not say what made them, so they never count as one.
is_hurdle_model <- function(x) {
  inherits(x, "brmsfit") &&
    !is.null(response_roles(x) %||% severity_family(x$formula$family))
}
