# Sources for person fit at point estimates: response patterns with the items
# that they answer. There is one set of parameters and no replicate, so these
# skip the engine, whose layout alone would cost more than all of lz*.
#
# `totals` are the person_totals(). `visit(persons, assess)` calls
# `assess(scores, items)`, which returns columns with a value for each row of
# `scores`, and returns those for the `persons` at these positions. A source
# that is `in_blocks` calls it several times. One that can be judged
# `by_total` has `given_total()` return the `visit` for exact p-values, of
# persons with up to `most_exact` responses.
new_pattern_source <- function(persons, totals, model, by_total, visit,
                               given_total = function() visit,
                               in_blocks = FALSE, most_exact = Inf) {
  new_record(list(
    persons = persons, totals = totals, model = model, by_total = by_total,
    visit = visit, given_total = given_total, in_blocks = in_blocks,
    most_exact = most_exact
  ), "patterns")
}

# Wide responses, with items that were fitted, given or imported.
response_patterns <- function(responses, model, routed = FALSE) {
  scores <- responses$scores
  items <- model$items
  totals <- person_totals(scores, items)
  totals$score <- totals$score + (responses[["lost"]] %||% 0L)
  new_pattern_source(
    responses$persons, totals, model,
    by_total = model$family %in% rasch_models && !routed,
    visit = function(persons, assess) {
      everyone <- identical(persons, seq_len(nrow(scores)))
      assess(if (everyone) scores else scores[persons, , drop = FALSE], items)
    }
  )
}

fit_patterns <- function(fit) {
  response_patterns(fit$responses, fit$irt_model, fit$routed)
}

# For a model that was not fitted to these responses. Under routing, many
# patterns with a person's total could not have occurred.
known_patterns <- function(responses, model, routed = FALSE) {
  evidence <- if (model$family %in% rasch_models && !routed) {
    find_routing(responses$scores)
  }
  if (!is.null(evidence)) {
    inform_irt(c(
      "These responses look routed, as in a multistage or adaptive test:
       {evidence}.",
      i = "So {.field p} is that of lz*, and not given the total score."
    ), class = "irtcheck_routing_message")
  }
  response_patterns(responses, model, routed || !is.null(evidence))
}
