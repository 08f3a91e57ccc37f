# Slopes that scatter. R/cause-slopes.R judges them.

kind_slopes <- function() {
  new_kind(
    "Unequal discrimination",
    frees_model = TRUE,
    harm = 8, checks = "item fit", read = scatter_cause,
    read_draws = scatter_cause,
    ignoring = function(cause, reading) {
      with_usual_slopes(reading, !reading$slopes$odd)
    },
    brms_term = scatter_terms,
    words = slopes_words,
    remedy = function(state, remedy) {
      model_step(state, remedy, sloped_model(state$responses))
    },
    remedy_rank = 2
  )
}

# Another family has slopes of its own, and so takes this cause in.
scatter_cause <- function(reading) {
  p <- attr(reading$slopes, "p")
  if (reading$equal_slopes && !is.null(p) && !reading$other_family) {
    slopes <- scattered(reading$slopes)
    list(new_cause(
      "slopes", character(), log_slope_sd(slopes), p,
      range = slope_range(reading)
    ))
  }
}

# The steep items of a set merely mark its factor.
scattered <- function(slopes) {
  marks <- slopes$in_set & slopes$ratio > 1
  slopes[!slopes$odd & !(marks & sum(!marks & !slopes$odd) > 2L), ]
}

# In words, or NULL where the slopes do not scatter.
slope_range <- function(reading) {
  if (reading$equal_slopes && !is.null(attr(reading$slopes, "p"))) {
    slopes <- scattered(reading$slopes)
    ends <- slopes[c(which.min(slopes$ratio), which.max(slopes$ratio)), ]
    sprintf(
      "from %s (%s) to %s (%s) times the usual one",
      format_fixed(ends$ratio[1L], 1L), ends$item[1L],
      format_fixed(ends$ratio[2L], 1L), ends$item[2L]
    )
  }
}

slopes_words <- function(cause, about) {
  list(
    text = sentence(
      "The items differ in discrimination, or how well they tell persons",
      "apart: their slopes run", cause$range
    ),
    model = "Give each item a slope of its own"
  )
}

scatter_terms <- function(draft, causes) {
  for (cause in causes) {
    sloped <- with_slope_parameter(draft, cause$part)
    item <- draft$variables$item
    draft <- add_prior(
      add_group_term(sloped$draft, cause$part, item, sloped$place, first = 0),
      sloped$place, "normal(0, 0.5)",
      class = "sd", group = item
    )
  }
  draft
}
