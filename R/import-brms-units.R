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
  names <- unit_variables(model, item_var, person_var)
  item_var <- names[["item_var"]]
  person_var <- names[["person_var"]]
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

# Both names. One that was left at its default, which the data lack, is inferred
# if it can be.
unit_variables <- function(model, item_var, person_var) {
  given <- list(item_var = item_var, person_var = person_var)
  open <- vapply(given, function(quosure) {
    rlang::quo_is_symbol(quosure) &&
      identical(parent.env(rlang::quo_get_env(quosure)), topenv()) &&
      rlang::as_name(quosure) %in% setdiff(c("item", "id"), names(model$data))
  }, NA)
  name <- function(arg) model_variable(model$data, given[[arg]], arg)
  settled <- vapply(names(given)[!open], name, "")
  inferred <- if (any(open)) infer_units(model, settled)
  if (is.null(inferred)) {
    return(c(settled, vapply(names(given)[open], name, "")))
  }
  said <- sprintf(
    "{.field {inferred[['%s']]}} as the %s", names(given), c("items", "persons")
  )
  inform_irt(c(
    paste0("Took ", in_words(said[open]), ", from the model's formula."),
    i = "Set {.arg {names(given)[open]}} to choose otherwise."
  ), class = "irtcheck_units_message")
  inferred
}

# Names that only persons, or only items, go by.
unit_name_patterns <- c(
  item_var = "^(items?|questions?|stimul(us|i)|tasks?|words?)([ _.]?(id|no))?$",
  person_var = paste0(
    "^(id|pid|(person|subj|subject|participant|respondent|student|pupil|",
    "patient|examinee|child)s?([ _.]?(id|no))?)$"
  )
)

# The one way in which a group of the model can be the persons, and another
# variable tell their rows apart; or NULL. `settled` has what the user named.
infer_units <- function(model, settled) {
  codes <- column_codes(model)
  codes <- codes[vapply(codes, max, 1L) <= nrow(model$data) / 2]
  codes <- codes[!grepl(":", names(codes), fixed = TRUE)]
  groups <- lapply(unique(model$fit$ranef$group), crossed_variables)
  choices <- list(item_var = names(codes))
  choices$person_var <- intersect(names(codes), as.character(unlist(groups)))
  by_thresholds <- intersect(threshold_variables(model$fit), names(codes))
  choices[names(settled)] <- settled
  ways <- expand.grid(choices, stringsAsFactors = FALSE)
  tells_apart <- function(item, person) {
    own <- model$data[c(crossed_variables(item), crossed_variables(person))]
    own <- lapply(own, function(x) as_codes(c(unclass(x))))
    item != person && !anyDuplicated(number_distinct_rows(own))
  }
  ways <- ways[as.logical(Map(tells_apart, ways$item_var, ways$person_var)), ]
  # Two crossed groups could be either way round.
  hints <- list(
    ways$item_var %in% by_thresholds,
    matches_name(ways$item_var, unit_name_patterns[["item_var"]]),
    matches_name(ways$person_var, unit_name_patterns[["person_var"]])
  )
  narrow <- function(likely, hint) likely & (hint | !any(likely & hint))
  likely <- Reduce(narrow, hints, rep(TRUE, nrow(ways)))
  if (sum(likely) == 1L) unlist(ways[likely, ])
}

# Those in thres(gr = ).
threshold_variables <- function(fit) {
  unlist(lapply(response_forms(fit$formula), function(form) {
    all.vars(form$formula[[2L]])[-1L]
  }))
}

# For each plain column but the responses, its values numbered from 1.
column_codes <- function(model) {
  responses <- lapply(response_forms(model$fit$formula), function(form) {
    all.vars(form$formula[[2L]])[1L]
  })
  columns <- model$data[!names(model$data) %in% unlist(responses)]
  lapply(Filter(function(x) is.null(dim(x)), columns), function(x) {
    match(unclass(x), unique(unclass(x)))
  })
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
