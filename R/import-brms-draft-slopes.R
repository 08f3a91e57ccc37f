# Slopes in a draft. An ordinal family has `disc` for them. In any other the
# persons' terms become a parameter of their own, which a slope multiplies.

# Returns the `draft`, and the `place` of the log slopes.
with_slope_parameter <- function(draft, part) {
  place <- locate_part(draft, part)
  form <- form_of(draft, place$resp)
  if (place$dpar == "mu" && "disc" %in% form$family$dpars) {
    return(list(draft = draft, place = replace(place, "parameter", "disc")))
  }
  slope <- paste0("logslope", setdiff(place$dpar, "mu"))
  if (!slope %in% names(form$pforms)) {
    if (place$parameter == place$dpar) draft <- as_non_linear(draft, place)
    outer <- replace(place, "parameter", place$dpar)
    traits <- locate_part(draft, part)$parameter
    traits <- c(traits, paste0("covariates", setdiff(place$dpar, "mu")))
    scaled <- lapply(rlang::set_names(traits), function(name) {
      call("*", call("exp", as.name(slope)), as.name(name))
    })
    draft <- with_right_side(
      draft, outer, do.call(substitute, list(right_side(draft, outer), scaled))
    )
  }
  list(draft = draft, place = replace(place, "parameter", slope))
}

# One linear predictor as the sum of `theta`, the persons' `covariates` and the
# items' `easiness`, each with its share of the terms and priors.
as_non_linear <- function(draft, place) {
  form <- form_of(draft, place$resp)
  person <- variable_values(draft$data, draft$variables$person)
  is_personal <- function(variables) {
    all(vapply(draft$data[variables], is_fixed_by, NA, person))
  }
  terms <- split_terms(right_side(draft, place))
  role <- vapply(terms, function(term) {
    if (is_group_term(term)) {
      group <- all.vars(term[[2L]][[3L]])
      of_persons <- any(vapply(group, is_personal, NA))
      if (of_persons) "theta" else "easiness"
    } else {
      variables <- intersect(all.vars(term), names(draft$data))
      if (length(
        variables
      ) && is_personal(variables)) "covariates" else "easiness"
    }
  }, "")
  has_thresholds <- place$dpar == "mu" && "ordinal" %in% form$family$specials
  suffix <- setdiff(place$dpar, "mu")
  parts <- split(terms, factor(role, c("theta", "covariates", "easiness")))
  formulas <- Map(
    part_formula, paste0(names(parts), suffix), parts,
    c(FALSE, FALSE, !has_thresholds)
  )
  formulas <- Filter(length, formulas)
  draft <- with_right_side(
    draft, place, join_terms(lapply(names(formulas), as.name))
  )
  form <- form_of(draft, place$resp)
  if (place$dpar == "mu") {
    attributes(form$formula)[c("nl", "loop")] <- TRUE
  } else {
    attributes(form$pforms[[place$dpar]])[c("nl", "loop")] <- TRUE
  }
  draft <- with_form(draft, place$resp, Reduce(`+`, formulas, form))
  move_priors(draft, place, names(formulas))
}

# Only one part has the `intercept`. The others code factors as if they had it.
part_formula <- function(name, terms, intercept) {
  if (intercept) {
    return(brms::lf(new_formula(name, join_terms(terms) %||% 1), center = TRUE))
  }
  terms <- Filter(Negate(is.numeric), terms)
  if (length(terms) > 0L) {
    fixed <- !all(vapply(terms, is_group_term, NA))
    brms::lf(new_formula(name, join_terms(c(0, terms))), cmc = if (fixed) FALSE)
  }
}

# Each prior is copied to all `parameters`. usable_priors() keeps what applies.
move_priors <- function(draft, place, parameters) {
  prior <- draft$prior
  from <- prior_place(draft, place)
  own <- prior$resp == from$resp & prior$dpar == from$dpar & prior$nlpar == "" &
    prior$class %in% c("b", "Intercept", "sd")
  copies <- lapply(parameters, function(name) {
    copy <- prior[own, ]
    copy$dpar[] <- ""
    copy$nlpar[] <- name
    copy
  })
  draft$prior <- do.call(rbind, c(list(prior), copies))
  # Some versions of brms take no flat prior in a non-linear model.
  for (name in parameters) {
    own <- replace(place, "parameter", name)
    draft <- add_prior(draft, own, "normal(0, 5)", class = "b")
  }
  draft
}
