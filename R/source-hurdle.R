# Hurdle models as sources. The source of a hurdle model gives its scores from
# 0, like any other. hurdle_sources() derives one source for each part.

hurdle_parts <- c(hurdle = "hurdle", pcm = "pcm")

# From the draws_source() of a hurdle model, or of arrays whose first slice is
# P(0): the sources `hurdle` and `pcm`, with the same draws, persons and items.
# Each has its name as `part`.
hurdle_sources <- function(source) {
  lapply(hurdle_parts, function(part) {
    own <- with_fields(source, rasch_terms = NULL, part = part)
    own <- with_fields(own, !!!source$parts[[part]])
    open <- own$open
    own$open <- function(layout, execution) {
      opened <- open(layout, execution)
      opened$fixed$part <- part
      opened
    }
    if (part == "hurdle") as_presence(own) else as_severity(own)
  })
}

as_presence <- function(source) {
  source$rows$score <- pmin(source$rows$score, 1L)
  source$rows$bottom <- pmin(source$rows$bottom, 1L)
  source$rows$top[] <- 1L
  source
}

as_severity <- function(source) {
  rows <- source$rows
  graded <- rows$item %in% rows$item[rows$top > 1L]
  if (!all(graded)) {
    inform_irt("{.val {some_of(rows$items[sort(unique(rows$item[!graded]))])}}
                {?has/have} no score above 1, and so no severity to check.")
  }
  source$rows$score <- rows$score - 1L
  source$rows$bottom <- pmax(rows$bottom - 1L, 0L)
  source$rows$top <- pmax(rows$top - 1L, 1L)
  source$lowest <- 1L
  source$given <- "the scores above 0"
  restrict_source(source, graded & !rows$score %in% 0L)
}

# run(part, ...) for both parts. What holds of both is said once.
for_each_part <- function(source, run, ...) {
  without_repeated_messages(lapply(hurdle_sources(source), run, ...))
}

check_hurdle_model <- function(model, instead) {
  if (inherits(model, "irt_draws")) {
    return(check_hurdle_arrays(model, instead))
  }
  if (!is_hurdle_model(model)) {
    abort_irt(c(
      "{.arg model} is not a hurdle model.",
      i = "Call {.fn {instead}} for a model without a hurdle.",
      i = "A hurdle model is a {.cls brmsfit} of the family {.fn hurdle_acat}
           or {.fn hurdle_cumulative}, one with the two responses of
           {.code ?hurdle_acat}, or an {.fn irt_draws} with {.code lowest = 0}."
    ), class = "irtcheck_family_error")
  }
}

check_hurdle_arrays <- function(draws, instead) {
  if (is.null(draws[["epred"]])) {
    abort_irt(c(
      "Draws of {.arg theta} and {.arg difficulty} are no hurdle model.",
      i = "Call {.fn {instead}}, or give {.fn irt_draws} a hurdle model's
           {.arg epred}."
    ), class = "irtcheck_family_error")
  }
  n_categories <- n_categories_of(draws$epred)
  if (draws$lowest != 0L || n_categories < 3L) {
    abort_irt(c(
      "A hurdle model has at least 3 categories from 0, but {.arg model} has
       {n_categories} from {draws$lowest}.",
      i = "Call {.fn {instead}} for a model without a hurdle.",
      i = "If the first slice of {.arg epred} is the hurdle, count the scores
           from 0 and give {.fn irt_draws} {.code lowest = 0}."
    ), class = "irtcheck_family_error")
  }
}
