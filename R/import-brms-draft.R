# A draft of the next brms model: the user's formula, data and priors, and the
# terms that can be added to them.

# formula    a brmsformula, or two of them for a hurdle model's `roles`
# data       with the `code` that adds columns, the last of which was `added`
# prior      the user's own, and one for each new parameter
# variables  the names of the `item` and the `person`
# left_out   sentences on the causes that got no term
new_draft <- function(fit, variables, covariates) {
  data <- fit$data
  attributes(data) <- attributes(data)[c("names", "row.names", "class")]
  prior <- fit$prior[fit$prior$source == "user", ]
  attributes(prior) <- attributes(prior)[c("names", "row.names", "class")]
  new_record(list(
    formula = fit$formula, roles = response_roles(fit), data = data,
    code = list(), added = NULL, prior = prior, variables = variables,
    covariates = covariates, data2 = fit$data2, left_out = character()
  ), "draft")
}

leave_out <- function(draft, cause, why) {
  draft$left_out[as.character(cause$number)] <- gsub("\\s+", " ", why)
  draft
}

# ------------------------------------------------------------------------------
# Columns. Each is made by the very code that is shown to the user.

data_column <- function(name) {
  variables <- lapply(crossed_variables(name), function(x) {
    call("$", quote(data), as.name(x))
  })
  if (length(variables) == 1L) {
    return(variables[[1L]])
  }
  rlang::call2("paste", !!!variables, sep = "_")
}

is_among <- function(name, values) {
  if (is.object(values)) {
    return(
      call("%in%", call("as.character", data_column(name)), as_text(values))
    )
  }
  call(if (length(values) == 1L) "==" else "%in%", data_column(name), values)
}

is_item <- function(draft, items) {
  name <- draft$variables$item
  values <- plain_labels(variable_values(draft$data, name))
  is_among(name, values[match(items, as_text(values))])
}

run_code <- function(draft, code) {
  frame <- list2env(list(data = draft$data), parent = baseenv())
  eval(code, frame)
  with_fields(draft, data = frame$data, code = c(draft$code, code))
}

# brms takes no name with two underscores in a row, or one at its end. A column
# that the data already have is used again.
add_column <- function(draft, name, values) {
  name <- gsub("[^A-Za-z0-9]+", "_", name)
  name <- sub("^([^A-Za-z])", "x\\1", sub("_$", "", name))
  made <- eval(values, list(data = draft$data), baseenv())
  if (!identical(draft$data[[name]], made)) {
    name <- utils::tail(make.unique(c(names(draft$data), name), "_"), 1L)
    draft <- run_code(draft, call("<-", data_column(name), values))
  }
  with_fields(draft, added = name)
}

add_indicator <- function(draft, name, items) {
  add_column(draft, name, call("as.numeric", is_item(draft, items)))
}

# A covariate that was given as `by` joins the data. brms keeps it only if the
# formula names it.
with_covariate <- function(draft, name) {
  if (!name %in% names(draft$data)) {
    values <- draft$covariates[[name]]
    person <- plain_labels(variable_values(draft$data, draft$variables$person))
    draft$data[[name]] <- unname(values[as_text(person)])
    draft$code <- c(draft$code, sprintf(
      "# Add %s here, which you gave as `by`.", deparse1(data_column(name))
    ))
  }
  resp <- draft$roles$gate
  form <- form_of(draft, resp)
  unused <- union(all.vars(attr(form$formula, "unused")), name)
  # brms drops the rows in which an unused variable is missing.
  if (!name %in% all.vars(form$formula) && !anyNA(draft$data[[name]])) {
    attr(form$formula, "unused") <- stats::as.formula(
      call("~", join_terms(lapply(unused, as.name))), globalenv()
    )
  }
  with_form(draft, resp, form)
}

# By name, the code of each contrast of a `column`, which was `tested` as groups
# or as a number. A person without a value counts as average, or as the first
# group.
contrast_code <- function(column, name, tested) {
  if (is.factor(tested)) {
    values <- plain_labels(column)
    values <- values[match(levels(tested)[-1L], as_text(values))]
    code <- lapply(values, function(value) {
      call("as.numeric", call("%in%", data_column(name), value))
    })
    return(rlang::set_names(code, paste(name, as_text(values), sep = "_")))
  }
  code <- call("c", call("scale", data_column(name)))
  if (anyNA(column)) {
    code <- call("ifelse", call("is.na", data_column(name)), 0, code)
  }
  rlang::set_names(list(code), paste0(name, "_z"))
}

# ------------------------------------------------------------------------------
# Where a part of the model is written: its response `resp`, the `dpar` of its
# family, and the `parameter` whose formula has the persons' effects.

locate_part <- function(draft, part) {
  roles <- draft$roles
  presence <- identical(part, "hurdle")
  resp <- if (presence) roles$gate else roles$severity
  dpar <- if (presence && is.null(roles)) "hu" else "mu"
  formulas <- formulas_of(draft, resp)
  reached <- function(name) {
    if (!is_non_linear(formulas[[name]])) {
      return(name)
    }
    inner <- intersect(all.vars(formulas[[name]][[3L]]), names(formulas))
    unlist(lapply(inner, reached))
  }
  linear <- reached(dpar)
  persons <- crossed_variables(draft$variables$person)
  has_persons <- vapply(formulas[linear], function(formula) {
    any(all.vars(formula[[3L]]) %in% persons)
  }, NA)
  list(resp = resp, dpar = dpar, parameter = linear[which.max(has_persons)])
}

form_of <- function(draft, resp) {
  if (is.null(resp)) draft$formula else draft$formula$forms[[resp]]
}

with_form <- function(draft, resp, form) {
  if (is.null(resp)) {
    return(with_fields(draft, formula = form))
  }
  draft$formula$forms[[resp]] <- form
  draft
}

formulas_of <- function(draft, resp) {
  form <- form_of(draft, resp)
  c(list(mu = form$formula), form$pforms)
}

right_side <- function(draft, place) {
  formulas_of(draft, place$resp)[[place$parameter]][[3L]]
}

# A parameter that had no formula gets one.
with_right_side <- function(draft, place, rhs) {
  form <- form_of(draft, place$resp)
  name <- place$parameter
  if (name == "mu") {
    form$formula[[3L]] <- rhs
  } else if (name %in% names(form$pforms)) {
    form$pforms[[name]][[3L]] <- rhs
  } else {
    form$pfix[[name]] <- NULL
    form <- form + brms::lf(new_formula(name, rhs))
  }
  with_form(draft, place$resp, form)
}

new_formula <- function(name, rhs) {
  stats::as.formula(call("~", as.name(name), rhs), globalenv())
}

carrier_variables <- function(draft, part) {
  all.vars(right_side(draft, locate_part(draft, part)))
}

# What is added up in an expression.
split_terms <- function(expression) {
  if (rlang::is_call(expression, "+", n = 2L)) {
    return(c(split_terms(expression[[2L]]), split_terms(expression[[3L]])))
  }
  subtracts <- rlang::is_call(expression, "-", n = 2L)
  if (subtracts && identical(expression[[3L]], 1)) {
    return(c(0, split_terms(expression[[2L]])))
  }
  list(if (identical(expression, quote(-1))) 0 else expression)
}

join_terms <- function(terms) {
  Reduce(function(first, second) call("+", first, second), terms)
}

is_group_term <- function(term) {
  rlang::is_call(term, "(") && rlang::is_call(term[[2L]], c("|", "||"))
}

append_term <- function(draft, place, term, first = 1) {
  terms <- split_terms(right_side(draft, place) %||% first)
  if (list(term) %in% terms) {
    return(draft)
  }
  with_right_side(draft, place, join_terms(c(terms, term)))
}

# The fields by which brms assigns a prior to a predictor.
prior_place <- function(draft, place) {
  name <- setdiff(place$parameter, "mu")
  is_dpar <- name %in% c("hu", "disc")
  list(
    resp = c(place$resp, "")[1L], dpar = c(name[is_dpar], "")[1L],
    nlpar = c(name[!is_dpar], "")[1L]
  )
}

add_prior <- function(draft, place, prior, ...) {
  own <- rlang::exec(brms::set_prior, prior, ..., !!!prior_place(draft, place))
  both <- draft$prior + own
  with_fields(draft, prior = both[!duplicated(prior_keys(both)), ])
}

# A 2PL fixes the SD of ability, and often by a prior for the whole class.
free_sd <- function(draft, place, coef, group) {
  prior <- draft$prior
  own <- prior_place(draft, place)
  fixed <- startsWith(prior$prior, "constant") & prior$class == "sd" &
    prior$coef == "" & prior$group %in% c("", group) &
    prior$resp == own$resp & prior$dpar == own$dpar & prior$nlpar == own$nlpar
  if (!any(fixed)) {
    return(draft)
  }
  add_prior(
    draft, place, "normal(0, 2)", class = "sd", coef = coef, group = group
  )
}

prior_keys <- function(prior) {
  fields <- c("class", "coef", "group", "resp", "dpar", "nlpar")
  do.call(paste, c(unclass(prior)[fields], sep = "/"))
}

# ------------------------------------------------------------------------------
# Terms.

add_effects <- function(draft, part, column, place = locate_part(draft, part),
                        prior = "normal(0, 2)", first = 1) {
  draft <- append_term(draft, place, as.name(column), first)
  add_prior(draft, place, prior, class = "b", coef = column)
}

# An effect for each level of a `group`.
add_group_term <- function(draft, part, group, place = locate_part(draft, part),
                           first = 1) {
  term <- call("(", call("|", 1, group_expression(group)))
  free_sd(append_term(draft, place, term, first), place, "Intercept", group)
}

group_expression <- function(group) {
  Reduce(
    function(x, y) call(":", x, y), lapply(crossed_variables(group), as.name)
  )
}

# Each person gets an effect of these `columns`. With `joined`, those correlate
# with the person's other effects, if these are in a term that can take them.
add_person_effects <- function(draft, part, columns, joined) {
  place <- locate_part(draft, part)
  person <- draft$variables$person
  terms <- split_terms(right_side(draft, place) %||% 1)
  own <- Position(function(term) {
    group <- if (is_group_term(term)) term[[2L]][[3L]]
    if (rlang::is_call(group, "gr")) group <- group[[2L]]
    identical(group, group_expression(person))
  }, terms)
  effects <- lapply(columns, as.name)
  if (joined && !is.na(own)) {
    terms[[own]][[2L]] <- with_more_effects(terms[[own]][[2L]], effects)
  } else {
    bar <- if (length(columns) == 1L) "|" else "||"
    group <- terms[[own]][[2L]][[3L]] %||% group_expression(person)
    if (is.call(group)) group[["id"]] <- NULL
    terms <- c(terms, call("(", call(bar, join_terms(c(0, effects)), group)))
  }
  draft <- with_right_side(draft, place, join_terms(terms))
  for (column in columns) draft <- free_sd(draft, place, column, person)
  draft
}

# In 1 | g | id the effects lie two bars deep.
with_more_effects <- function(bar, effects) {
  bar[[2L]] <- if (rlang::is_call(bar[[2L]], c("|", "||"))) {
    with_more_effects(bar[[2L]], effects)
  } else {
    join_terms(c(bar[[2L]], effects))
  }
  bar
}

# Thresholds for each level of a `group`, in the place of any that there are.
with_thresholds_by <- function(draft, group) {
  resp <- draft$roles$severity
  form <- form_of(draft, resp)
  left <- form$formula[[2L]]
  additions <- if (rlang::is_call(left, "|")) split_terms(left[[3L]])
  additions <- c(
    Filter(function(x) !rlang::is_call(x, "thres"), additions),
    call("thres", gr = as.name(group))
  )
  response <- if (rlang::is_call(left, "|")) left[[2L]] else left
  form$formula[[2L]] <- call("|", response, join_terms(additions))
  with_form(draft, resp, form)
}

# The draft's priors that belong to a parameter of its model. This also has brms
# read the whole model.
usable_priors <- function(draft) {
  known <- withCallingHandlers(
    suppressMessages(
      brms::get_prior(draft$formula, draft$data, data2 = draft$data2)
    ),
    error = function(cause) {
      abort_irt(c(
        "brms does not take the model with these terms.",
        i = "Pass fewer causes, or add their terms by hand."
      ), parent = cause)
    }
  )
  prior <- draft$prior
  as_known <- prior
  as_known$class <- sub("^L$", "cor", prior$class)
  known$class <- sub("^L$", "cor", known$class)
  `rownames<-`(as_known[prior_keys(as_known) %in% prior_keys(known), ], NULL)
}
