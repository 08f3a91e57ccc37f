# A model: items and a population, without any responses. Fits hold one, imports
# make one, and sources and scores read it.

binary_models <- c("1pl", "2pl", "3pl")
irt_models <- c("rasch", binary_models, "gpcm", "grm", "rsm")

# In these the total score tells all about ability, whose spread is free.
rasch_models <- c("rasch", "rsm")

# Scripts may pass on the choices that an earlier version had.
check_model <- function(model) {
  if (length(model) > 1L && identical(model, irt_models[seq_along(model)])) {
    return(model[1L])
  }
  check_choice(model, irt_models, "model")
}

# The model for data whose user names none. A revised scale knows its own.
usual_model <- function(data) {
  own <- if (inherits(data, "irt_data")) data[["model"]]
  own %||% "rasch"
}

check_estimator <- function(estimator, model) {
  estimator <- check_choice(estimator, c("CML", "MML"))
  if (estimator == "CML" && !model %in% rasch_models) {
    abort_irt(c(
      "There is no conditional ML for the model {.val {model}}.",
      i = "Use {.code estimator = \"MML\"}, or the model {.val rasch} or
           {.val rsm}."
    ), class = "irtcheck_argument_error")
  }
  estimator
}

sloped_model <- function(responses) {
  if (all(responses$max_score <= 1L)) "2pl" else "gpcm"
}

# family      one of `irt_models`; "pcm", the "1pl" of polytomous items; or
#             "mixed", for any other items from another package
# items       an item_set(). Those of a fitted Rasch model are in logits.
# population  a new_population(), on the unit of the items
# coding      the score_coding() of the responses that it was fitted to
# given       whether the items came from a table, and so may lie anywhere
# terms       NULL, or new_terms(). The items are then those of the reference
#             group, and where the sets' factors are 0.
new_model <- function(family, items, population = new_population(),
                      coding = NULL, given = FALSE, terms = NULL) {
  stopifnot(
    family %in% c(irt_models, "pcm", "mixed"), is.matrix(items$intercepts),
    !family %in% rasch_models || total_suffices(items),
    inherits(population, "irtcheck_population")
  )
  new_record(list(
    family = family, items = items, population = population, coding = coding,
    given = given, terms = terms
  ), "model")
}

# How a table became these responses, which new ones must share.
score_coding <- function(responses) {
  list(
    shifted = isTRUE(responses$shifted), words = responses$words,
    reversed = responses[["reversed"]], key = responses[["key"]],
    left_out = setdiff(responses$column_names, colnames(responses$scores)),
    id = responses$column_names[responses$id_column],
    missing_codes = names(responses[["missing_codes"]]),
    splits = responses[["splits"]], merged = responses[["merged"]],
    counted_as = responses[["counted_as"]],
    options = unique(unlist(lapply(responses[["chosen"]], levels))),
    former_key = responses[["former_key"]],
    long_columns = responses[["long_columns"]],
    time_var = responses[["time_var"]], times = levels(responses[["time"]]),
    trait = responses[["trait"]]
  )
}

# From estimates on a standard `population`, or on none. The Rasch family is put
# in logits, with its thresholds centred at 0.
estimated_model <- function(family, items, population, responses) {
  dimnames(items$intercepts) <- list(colnames(responses$scores), NULL)
  if (family %in% rasch_models) {
    sd <- items$slopes[[1L]]
    used <- seq_len(max(score_range(items)$highest) + 1L)
    items <- item_set(items$intercepts[, used])
    centre <- mean_threshold(items)
    items <- from_lowest(on_standard_scale(items, centre, 1))
    if (population$shape != "none") {
      population <- rescale_population(population, -centre, sd)
    }
  }
  new_model(family, items, population, score_coding(responses))
}

mean_threshold <- function(items) {
  range <- score_range(items)
  stats::weighted.mean(item_locations(items), range$highest - range$lowest)
}

# The same marginal model on the unit that it is estimated in, where ability is
# standard and a Rasch model's SD is the common slope. That stays well defined
# where the SD tends to 0.
standardised <- function(model) {
  stopifnot(!has_terms(model))
  population <- model$population
  if (model$family %in% rasch_models) {
    model$items <- from_lowest(
      on_standard_scale(model$items, population$mean, population$sd)
    )
    model$population <- standard_population(length(population$nodes))
  }
  model
}

# The same items, for an ability that is standard normal.
on_standard_scale <- function(items, mean, sd) {
  items <- shift_items(items, items$slopes * mean)
  items$slopes <- items$slopes * sd
  items
}

# The same items with these `logits` added.
shift_items <- function(items, logits) {
  steps <- col(items$intercepts) - 1L
  steps[items$graded, ] <- 1L
  items$intercepts <- items$intercepts + logits * steps
  items
}

# The same adjacent-category items, with a log-weight of 0 for the lowest score.
from_lowest <- function(items) {
  weights <- items$intercepts
  first <- max.col(is.finite(weights), "first")
  items$intercepts <- weights - weights[cbind(seq_along(first), first)]
  items
}

has_free_slopes <- function(family) {
  !family %in% c(rasch_models, "1pl", "pcm")
}

model_title <- function(family, items) {
  binary <- ncol(items$intercepts) == 2L
  switch(family,
    rasch = if (binary) "Rasch model" else "Partial credit model",
    rsm = "Rating scale model",
    gpcm = "Generalized partial credit model",
    grm = "Graded response model",
    toupper(family)
  )
}

fit_title <- function(fit) {
  terms <- name_terms(fit$irt_model)
  title <- model_title(fit$model, fit$irt_model$items)
  if (length(terms) == 0L) title else paste(title, "with", in_words(terms))
}

name_terms <- function(model) {
  terms <- model[["terms"]]
  counted <- function(n, noun) if (n > 0L) count_of(n, noun)
  covariates <- unique(terms$contrasts$covariate)
  c(
    counted(sum(lengths(terms$sets) > 2L), "set"),
    counted(sum(lengths(terms$sets) == 2L), "dependent pair"),
    if (length(covariates) > 0L) paste("ability by", toString(covariates)),
    if (has_dif(model)) {
      paste("DIF in", count_of(sum(rowSums(!is.na(terms$dif)) > 0L), "item"))
    },
    if (!is.null(terms$shape)) "a flexible population",
    counted(sum(terms$anchored), "anchor")
  )
}

# `field` is where the responses note what irt_data()'s argument `arg` did.
check_same_scoring <- function(responses, model, field, arg, hint = NULL) {
  items <- intersect(colnames(responses$scores), item_labels(model$items))
  differs <- vapply(items, function(item) {
    of <- function(data) as.list(data[[field]])[[item]]
    !setequal(of(responses), of(model$coding))
  }, NA)
  if (any(differs)) {
    abort_irt(c(
      "These responses score {.val {some_of(items[differs])}} otherwise than
       those of the fit did.",
      i = "Read them by {.fn irt_data} with the same {.arg {arg}} and range.",
      i = hint
    ), class = "irtcheck_score_error")
  }
}

check_same_words <- function(words, fitted) {
  for (item in intersect(names(words), names(fitted))) {
    if (!identical(words[[item]], fitted[[item]][seq_along(words[[item]])])) {
      abort_irt(c(
        "Column {.val {item}} has the levels {.val {words[[item]]}}, but in the
         fit it had {.val {fitted[[item]]}}.",
        i = "Give it the same levels."
      ), class = "irtcheck_score_error")
    }
  }
}
