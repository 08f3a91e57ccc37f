# Items that keep the parameters of an earlier calibration.

# The `responses` on the anchors' coding, and the `anchors` as a model whose
# `anchored` items are to keep their parameters.
read_with_anchors <- function(responses, anchors, family) {
  if (is.null(anchors)) {
    return(list(responses = responses, anchors = NULL))
  }
  # The reader's guess at the lowest score will be overruled.
  suppressMessages(force(responses), "irtcheck_shift_message")
  labels <- colnames(responses$scores)
  model <- as_model_with_terms(if (inherits(anchors, "irt_fit")) {
    scoring_model(current_fit(anchors))
  } else if (inherits(anchors, "irtcheck_drift")) {
    result_info(anchors)$calibration
  } else {
    anchors_of_table(anchors, family, responses)
  })
  shared <- item_labels(model$items) %in% labels
  check_some_anchor(item_labels(model$items), labels)
  doubt_unnamed_anchors(item_labels(model$items), labels)
  check_anchor_family(subset_items(model$items, shared), family)
  model$terms[c("anchored", "anchored_sets")] <- list(shared, shared)
  responses <- coded_like_anchors(responses, model)
  if (inherits(anchors, "irtcheck_drift")) {
    model <- stable_anchors(model, anchors)
  }
  list(responses = responses, anchors = model)
}

# The model in which only those items are anchors that a test of `drift` passed.
stable_anchors <- function(model, drift) {
  check_columns(drift, c("item", "flagged", "p_slope"), "anchors")
  labels <- item_labels(model$items)
  stable <- drift$item[!drift$flagged & !is_flagged(drift$p_slope)]
  kept <- model$terms$anchored & labels %in% stable
  if (!any(kept)) abort_terms("No item of {.arg anchors} is free of drift.")
  freed <- labels[model$terms$anchored & !kept]
  if (length(freed) > 0L) {
    inform_irt("{.val {some_of(freed)}} {cli::qty(length(freed))}{?is no
                anchor/are no anchors}, and {?is/are} estimated anew.")
  }
  model$terms[c("anchored", "anchored_sets")] <- list(kept, kept)
  model
}

anchoring_family <- function(anchors) {
  if (inherits(anchors, "irtcheck_drift")) {
    result_info(anchors)$calibration$family
  }
}

# A new sample need not use the whole scale, so it cannot tell its own coding.
coded_like_anchors <- function(responses, model) {
  coding <- model$coding
  shared <- anchor_labels(model)
  own <- colnames(responses$scores) %in% shared
  responses <- keyed_like(responses, model)
  known <- coded_like(uncoded(keep_items(responses, own), model), model)
  check_known_scores(known, model)
  scores <- responses$scores + isTRUE(responses$shifted) - coding$shifted
  scores[, shared] <- known$scores[, shared]
  check_counts_from_one(scores)
  mirrored <- setdiff(
    intersect(shared, names(coding$reversed)), names(responses$reversed)
  )
  if (length(mirrored) > 0L) {
    inform_irt("Reversed {.val {some_of(mirrored)}}, as in {.arg anchors}.")
  }
  for (field in c("reversed", "merged", "counted_as")) {
    kept <- intersect(shared, names(coding[[field]]))
    if (length(kept) > 0L) responses[[field]][kept] <- coding[[field]][kept]
  }
  responses[c("scores", "max_score", "shifted")] <-
    list(scores, highest_scores(scores), coding$shifted)
  responses
}

check_counts_from_one <- function(scores) {
  below <- colnames(scores)[colSums(scores < 0L, na.rm = TRUE) > 0L]
  if (length(below) > 0L) {
    abort_irt(c(
      "The responses to the {.arg anchors} count from 1, but those to
       {.val {some_of(below)}} from 0.",
      i = "Add 1 to these."
    ), class = "irtcheck_score_error")
  }
}

# The request with the `anchors`, and with those of their sets that the user's
# own leave room for: an anchor's slope holds only beside its set's factor.
with_anchors <- function(request, anchors, responses) {
  if (is.null(anchors)) {
    return(request)
  }
  theirs <- Filter(
    function(set) !any(set %in% unlist(request$sets)),
    sets_among(anchors$terms$sets, colnames(responses$scores))
  )
  if (length(theirs) > 0L) {
    inform_irt("Took the {cli::qty(length(theirs))}set{?s}
                {.val {names(theirs)}} from {.arg anchors}.")
  }
  sets <- c(request$sets, theirs)
  names(sets) <- make.unique(rlang::names2(sets))
  anchors <- without_unsuited_anchors(anchors, sets)
  if (!has_sets(anchors)) {
    warn_if_contradicted(
      responses$scores[, anchor_labels(anchors), drop = FALSE],
      subset_items(anchors$items, anchors$terms$anchored), "anchors"
    )
  }
  with_fields(request, sets = sets, anchors = anchors)
}

# The parameters of an item with DIF are those of some one group, and those of
# an item in a set mean nothing without its factor. Neither can fix a scale.
without_unsuited_anchors <- function(anchors, sets) {
  labels <- item_labels(anchors$items)
  terms <- anchors$terms
  lost <- Map(
    function(before, now) !is.na(before) & is.na(now),
    set_members(terms$sets, labels), set_members(sets, labels)
  )
  unsuited <- terms$anchored &
    (lost$set | lost$pair | rowSums(!is.na(terms$dif)) > 0L)
  if (!any(unsuited)) {
    return(anchors)
  }
  why <- "In {.arg anchors}, {.val {some_of(labels[unsuited])}} had DIF, or the
          factor of a set that cannot be kept."
  kept <- terms$anchored & !unsuited
  if (!any(kept)) {
    abort_terms(c(
      why,
      x = "So no item is left to fix the scale.",
      i = "To score these persons, use {.fn predict}."
    ))
  }
  inform_irt(c(why, i = "Such items are no anchors, and are estimated anew."))
  anchors$terms[c("anchored", "anchored_sets")] <- list(kept, kept)
  anchors
}

anchors_of_table <- function(table, family, responses) {
  sets <- if (is.data.frame(table)) sets_of_table(table)
  if (is.data.frame(table)) {
    table <- table[!grepl("^(se_a_|a_)?(set|pair)$", names(table))]
  }
  table <- as_parameter_matrix(unlist_item_table(table, "anchors"), "anchors")
  check_some_anchor(rownames(table), colnames(responses$scores))
  read <- translate_item_table(table, "anchors")
  check_table_family(read, family == "grm", "anchors", c(
    adjacent = "Set {.arg model} to {.val rasch} or {.val gpcm}.",
    graded = "Set {.arg model} to {.val grm}."
  ))
  items <- items_from_table(read$table, family == "grm", "anchors")
  terms <- new_terms(item_labels(items), sets$sets %||% list())
  terms[names(sets$slopes)] <- sets$slopes
  coding <- score_coding(responses)
  coding$shifted <- counts_from_one(responses, items)
  new_model("mixed", items, normal_population(), coding, terms = terms)
}

# A table of `items` does not say how its responses were coded.
counts_from_one <- function(responses, items) {
  shifted <- isTRUE(responses$shifted)
  if (min(responses$scores, na.rm = TRUE) + shifted == 0L) {
    return(FALSE)
  }
  highest <- responses$max_score[item_labels(items)] + shifted
  if (any(highest > score_range(items)$highest, na.rm = TRUE)) {
    inform_irt("By the range of the {.arg anchors}, the scores count from 1.")
    return(TRUE)
  }
  warn_irt(c(
    "These responses hold no 0, but were taken to count from 0.",
    i = "If they count from 1, subtract 1 from every score."
  ), class = "irtcheck_coding_condition")
  FALSE
}

# The `sets` and `slopes` that coef() of a fit with sets gives.
sets_of_table <- function(table) {
  if (!has_columns(table, c("item", "set", "a_set"))) {
    return(NULL)
  }
  sets <- c(
    split(table$item, table$set),
    if (has_columns(table, "pair")) split(table$item, table$pair)
  )
  sets <- sets[lengths(sets) > 1L]
  alone <- table$set %in% names(sets)[lengths(sets) == 2L]
  known <- function(x) replace(x, is.na(x), 0)
  list(sets = sets, slopes = list(
    a_set = known(table$a_set * !alone),
    a_pair = known(ifelse(alone, table$a_set, table[["a_pair"]] %||% 0))
  ))
}

check_some_anchor <- function(anchors, labels) {
  if (!any(anchors %in% labels)) {
    abort_terms(c(
      "None of the {.arg anchors} has the name of an item of the data.",
      i = "Anchors are matched by name, and the items are
           {.val {some_of(labels)}}."
    ))
  }
}

doubt_unnamed_anchors <- function(anchors, labels) {
  if (identical(labels, item_names(NULL, length(labels)))) {
    inform_irt(c(
      "The columns have no names, so the anchors are those at the positions
       {some_of(which(labels %in% anchors))}.",
      i = "If they are others, name the columns after their items."
    ))
  }
}

check_anchor_family <- function(items, family) {
  polytomous <- rowSums(possible_scores(items)) > 2L
  problem <- if (any(polytomous & items$graded != (family == "grm"))) {
    if (family == "grm") "partial credit thresholds" else "graded thresholds"
  } else if (any(polytomous) && family %in% binary_models) {
    "several thresholds"
  } else if (!has_free_slopes(family) && any(abs(items$slopes - 1) > 1e-8)) {
    "slopes other than 1"
  } else if (any(items$upper < 1, items$lower > 0 & family != "3pl")) {
    "asymptotes"
  } else if (family == "rsm" && !has_shared_steps(items)) {
    "steps of their own"
  }
  if (!is.null(problem)) {
    abort_terms(c(
      "The {.arg anchors} have {problem}, unlike the model {.val {family}}.",
      i = "Set {.arg model} to the one that they were calibrated with."
    ))
  }
}
