# Rasch models fitted by lme4::glmer() to long binary data.

read_glmer <- function(fit, id) {
  check_installed("lme4", "to read its fit")
  check_glmer_model(fit)
  frame <- stats::model.frame(fit)
  groups <- lme4::getME(fit, "flist")
  person_name <- if (is.null(id)) {
    names(which.max(vapply(groups, nlevels, 1L)))
  } else {
    check_choice(id, names(groups))
  }
  person <- groups[[person_name]]
  random_item <- setdiff(names(groups), person_name)
  item <- glmer_items(frame, person, groups[random_item])
  intercepts <- glmer_intercepts(fit, item, person_name, random_item)
  sd <- sqrt(lme4::VarCorr(fit)[[person_name]][[1L]])
  log_lik <- stats::logLik(fit)
  new_reading(
    "glmer", glmer_responses(fit, person, person_name, item),
    item_set(cbind(0, intercepts, deparse.level = 0L), sd), "MML",
    df = if (length(random_item) > 0L) Inf else attr(log_lik, "df"),
    log_lik = c(log_lik), converged = fit@optinfo$conv$opt == 0L,
    replace = if (length(random_item) > 0L) {
      sprintf(
        "Took `%s` as the persons and `%s` as the items. Random item effects are
         shrunken, so for this check they were estimated again as fixed.",
        person_name, random_item
      )
    }
  )
}

check_glmer_model <- function(fit) {
  family <- stats::family(fit)
  if (family$family != "binomial" || family$link != "logit") {
    refuse_fit(
      "glmer", "is {family$family} with the {family$link} link",
      "Fit it with {.code family = binomial(\"logit\")}, or with brms."
    )
  }
  # Under na.exclude, the rows without a response have NA here.
  weights <- stats::weights(fit)
  if (any(weights != 1, na.rm = TRUE) || !all(lme4::getME(fit, "y") %in% 0:1)) {
    refuse_fit(
      "glmer", "has weights, or counts of several trials",
      "Fit it to one row for each response of 0 or 1."
    )
  }
  terms <- lme4::getME(fit, "cnms")
  if (length(terms) > 2L || any(unlist(terms) != "(Intercept)")) {
    refuse_fit("glmer", "has random effects other than intercepts of persons and
                         items")
  }
}

# The factor that tells a person's responses apart. Several may do so together,
# as in a design of situations by behaviours.
glmer_items <- function(frame, person, random) {
  varies <- function(x) any(x != x[match(person, person)])
  categorical <- function(x) is.factor(x) || is.character(x) || is.logical(x)
  tells_apart <- function(x) {
    !anyDuplicated(as.double(x) * nlevels(person) + as.integer(person))
  }
  factors <- Filter(varies, Filter(categorical, c(random, frame[-1L])))
  factors <- lapply(factors, factor)
  if (length(random) > 0L) {
    factors <- factors[names(factors) == names(random)]
  }
  item <- Find(tells_apart, factors) %||% if (length(factors) > 1L) {
    interaction(factors, sep = ":", drop = TRUE, lex.order = TRUE)
  }
  if (is.null(item) || !tells_apart(item)) {
    refuse_fit(
      "glmer", "has no factor of items that each person answered at most once",
      "Fit {.code y ~ item + (1 | id)}, with {.code item} as a factor. For
       repeated responses or clusters of persons, fit the model with brms."
    )
  }
  if (length(random) == 0L && nlevels(item) > nlevels(person)) {
    inform_irt("Took the {nlevels(person)} levels of the random effect as the
                persons, and the {nlevels(item)} fixed ones as the items.")
  }
  item
}

# Each item's logit for the average person.
glmer_intercepts <- function(fit, item, person_name, random_item) {
  modes <- lme4::ranef(fit, condVar = FALSE)
  effect <- function(name) {
    modes[[name]][as.integer(lme4::getME(fit, "flist")[[name]]), 1L]
  }
  logits <- lme4::getME(fit, "offset") +
    as.vector(lme4::getME(fit, "X") %*% lme4::fixef(fit))
  if (length(random_item) > 0L) logits <- logits + effect(random_item)
  intercepts <- logits[match(levels(item), item)]
  if (any(abs(logits - intercepts[item]) > 1e-8)) refuse_covariates("glmer")
  verify_reading(
    "glmer", stats::plogis(intercepts[item] + effect(person_name)),
    lme4::getME(fit, "mu"), 1e-4
  )
  intercepts
}

# lme4 turns the persons' labels into a factor, but notes what they were.
glmer_responses <- function(fit, person, person_name, item) {
  persons <- unique(as.character(person))
  scores <- matrix(
    NA_integer_, length(persons), nlevels(item),
    dimnames = list(NULL, levels(item))
  )
  scores[cbind(match(person, persons), item)] <- lme4::getME(fit, "y")
  classes <- attr(attr(stats::model.frame(fit), "terms"), "dataClasses")
  if (classes[person_name] %in% "numeric") {
    persons <- utils::type.convert(persons, as.is = TRUE)
  }
  foreign_responses(scores, persons)
}
