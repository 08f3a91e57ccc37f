# How far the raters' faults move the persons' measures.
#
# Each combination of the facets' levels is an item, as in ratings_as_items().
# Those of sound raters are anchored where the many-facet fit has them. Those of
# a faulty rater get slopes and steps of their own, and a factor if the fault is
# one that ratings share.

# Fewer ratings cannot give an item its own parameters.
fewest_to_free <- 20L

# So many cells of persons by items take about 100 MB.
most_rating_cells <- 1e7

# A sample of persons may have few of a faulty rater's, so as many are added.
persons_per_faulty_rater <- 200L

# `fit` is the user's, and that of the `plan` has reversed raters mirrored.
ratings_impact <- function(fit, plan, causes) {
  rated <- wide_ratings(plan, unlist(cause_items(causes)))
  estimate <- fit$facets$person$Estimate[rated$persons[rated$sampled]]
  plain <- list(theta = estimate)
  scores <- list(plain = list(own = plain, pooled = plain))
  faults <- Map(
    function(kind, members) list(kind = kind, members = members),
    causes$kind, cause_items(causes)
  )
  if (length(faults) == 0L) {
    scores$plain$own$se <- 0 * estimate
    scores$repaired <- scores$truth <- scores$plain
  } else {
    of_sample <- function(model, responses) {
      trait_scores(model, keep_persons(responses, rated$sampled))
    }
    truth <- model_of_raters(rated, faults, rated$model)
    scores$repaired <- scores$truth <- of_sample(truth, rated$responses)
    scores$ignoring <- lapply(seq_along(faults), function(k) {
      of_sample(
        model_of_raters(rated, faults[-k], truth),
        as_scored(rated, faults[[k]])
      )
    })
  }
  claimed <- describe_ratings(fit)$reliability$marginal
  impact_table(scores, claimed, unname(faults))
}

# The `responses` of some `persons`, their `model`, and each item's `rater`. The
# rows that are `sampled` stand for all persons. The others serve only to fit
# the `faulty` raters.
wide_ratings <- function(plan, faulty) {
  rated <- without_impossible_persons(ratings_as_items(plan$fit))
  estimate <- plan$fit$facets$person$Estimate
  rows <- rated$rows[is.finite(estimate[rated$rows$person]), ]
  rows$rater <- plan$labels[plan$rater[rows$rating]]
  some_of <- function(persons, most) {
    persons <- sort(unique(persons))
    persons[evenly_spaced(length(persons), most)]
  }
  n_items <- nrow(rated$items$intercepts)
  sampled <- some_of(
    rows$person, min(most_rating_cells / n_items, most_persons_searched)
  )
  added <- lapply(faulty, function(rater) {
    some_of(rows$person[rows$rater == rater], persons_per_faulty_rater)
  })
  persons <- sort(union(sampled, unlist(added)))
  rows <- rows[rows$person %in% persons, ]
  used <- sort(unique(rows$item))
  check_size(
    as.double(length(persons)) * length(used), "rating_cells",
    "So many raters have faults that weighing them needs too many cells",
    "Check the ratings in parts, and see {.code ?limits}."
  )
  scores <- matrix(
    NA_integer_, length(persons), length(used),
    dimnames = list(NULL, used)
  )
  scores[cbind(match(rows$person, persons), match(rows$item, used))] <-
    rows$score
  items <- subset_items(rated$items, used)
  rownames(items$intercepts) <- used
  population <- rating_model(plan$fit, items)$population
  population <- normal_population(population$mean, population$sd)
  list(
    responses = new_irt_data(scores), persons = persons,
    sampled = match(sampled, persons),
    model = new_model("gpcm", from_lowest(items), population),
    rater = rows$rater[match(used, rows$item)]
  )
}

model_of_raters <- function(rated, faults, nearby) {
  scores <- rated$responses$scores
  labels <- colnames(scores)
  faults <- Filter(function(fault) !scored_wrongly(fault$kind), faults)
  counts <- category_counts(scores)
  free <- rated$rater %in% unlist(lapply(faults, `[[`, "members")) &
    rowSums(counts) >= fewest_to_free & rowSums(counts > 0L) > 1L
  sets <- unlist(recursive = FALSE, lapply(faults, function(fault) {
    rater <- cause_kind(fault$kind)$rater
    groups <- if (isTRUE(rater$pair)) list(fault$members) else fault$members
    if (isTRUE(rater$shares)) {
      lapply(groups, function(own) labels[free & rated$rater %in% own])
    }
  }))
  sets <- with_sets(new_plan("gpcm", list()), sets)$sets
  sets <- sets[lengths(sets) <= most_items_in_set]
  anchors <- as_model_with_terms(rated$model)
  anchors$terms$anchored <- !free
  request <- new_request(
    rlang::set_names(sets, seq_along(sets)),
    anchors = anchors, set_ridge = repair_ridge
  )
  climb_terms(
    rated$responses, "gpcm", request, nearby, 1L,
    tolerance = 0.01
  )$model
}

# The responses, with a reversed rater's as they were given.
as_scored <- function(rated, fault) {
  responses <- rated$responses
  own <- rated$rater %in% fault$members & scored_wrongly(fault$kind)
  top <- ncol(rated$model$items$intercepts) - 1L
  responses$scores[, own] <- top - responses$scores[, own]
  responses
}
