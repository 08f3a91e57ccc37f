# Hurdle models as sources. The source of a hurdle model gives its scores from
# 0, like any other. hurdle_sources() derives one source for each part.

hurdle_parts <- c(hurdle = "hurdle", pcm = "pcm")

# Arrays do not say what made them, so they never count as one.
is_hurdle_model <- function(x) {
  inherits(x, "brmsfit") &&
    !is.null(response_roles(x) %||% severity_family(x$formula$family))
}

# The ordinal family that a hurdle family has above 0, or NULL. hurdle_acat is
# known by its name and layout, since other packages define it too.
severity_family <- function(family) {
  is_hurdle_acat <- identical(family$name, "hurdle_acat") &&
    identical(family$dpars, c("mu", "hu")) && "ordinal" %in% family$specials
  if (is_hurdle_acat) {
    list(family = "acat", link = "logit")
  } else if (identical(family$family, "hurdle_cumulative")) {
    list(family = "cumulative", link = family$link)
  }
}

# brms 2.18 takes the zeros of another package's hurdle_acat if it has our
# class.
adopt_hurdle_family <- function(fit) {
  if (identical(severity_family(fit$formula$family)$family, "acat")) {
    class(fit$formula$family) <- class(hurdle_acat())
  }
  fit
}

# brms::prepare_predictions(), in which a hurdle model reads as an ordinal one
# with the further parameter `hu`. Its `hurdle` has the fields of irt::Hurdle.
prepare_fit <- function(fit) {
  if (!is.null(fit$roles)) {
    return(prepare_two_responses(fit))
  }
  prep <- prepare_by_distinct_rows(fit)
  severity <- severity_family(prep$family)
  if (!is.null(severity)) {
    hu <- prep$dpars$hu
    prep$hurdle <- hurdle_fields(if (is.list(hu)) hu$family$link)
    prep$family[names(severity)] <- severity
  }
  prep
}

# A `hu` with no formula has no link. If `reversed`, it is P(above 0).
hurdle_fields <- function(link, reversed = FALSE) {
  list(hu_link = link %||% "identity", hu_reversed = as.integer(reversed))
}

has_hurdle_kernel <- function(prep) {
  all(prep$hurdle$hu_link %in% c("logit", "probit", "identity"))
}

# Each part reads the draws of its own predictors only. It can be of the Rasch
# family, although the whole model never is.
parts_from_designs <- function(model, designs) {
  prep <- model$prep
  hurdle <- from_designs(model, designs["hu"])
  if (prep$hurdle$hu_link == "logit") {
    hurdle$rasch_terms <- function() {
      random_rasch_terms(designs$hu, rep(1L, prep$nobs))
    }
  }
  severity <- designs[names(designs) != "hu"]
  list(hurdle = hurdle, pcm = from_designs(model, severity))
}

# From the draws_source() of a hurdle model, or of arrays whose first slice is
# P(0): the sources `hurdle` and `pcm`, with the same draws, persons and items.
hurdle_sources <- function(source) {
  lapply(hurdle_parts, function(part) {
    own <- source$parts[[part]] %||% list(open = source$open)
    source$open <- function(layout, execution) {
      opened <- own$open(layout, execution)
      opened$fixed$part <- part
      opened
    }
    source["rasch_terms"] <- list(own$rasch_terms)
    if (part == "hurdle") as_presence(source) else as_severity(source)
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
