# Slopes that scatter. No item is set aside for its slope, because the items of
# a small second dimension look weak one by one. The slopes are freed instead,
# and judged at the end.

kind_slopes <- function() {
  new_kind(
    "Unequal slopes",
    harm = 8, checks = "item fit", explain = explain_slopes,
    deal_with = function(best, scale, search) {
      freed <- c(best["p"], scale["items"])
      list(replace(scale, c("model", "freed"), list("gpcm", freed)))
    },
    conclude = conclude_slopes,
    symptom = function(cause, at, sums, ...) {
      observed_z(slope_families(sums$infit))[2L]
    },
    is_major = function(size) size >= 0.3, words = slopes_words,
    rival = function(x) "all slopes differ a little",
    remedy = function(state, remedy) {
      model_step(state, remedy, sloped_model(state$responses))
    },
    remedy_rank = 2
  )
}

# One item's slope is off, or all of them scatter.
explain_slopes <- function(evidence, ...) {
  if (evidence$free_slopes) {
    return(NULL)
  }
  z <- observed_z(evidence$sums$infit)
  df <- length(z) - 1
  spread <- max(sum(z^2) / df, 1)
  one <- max(z^2) - 2 * log(length(z))
  list(new_explanation("slopes", max(one, df * (spread - 1 - log(spread)) - 4)))
}

# The weak and steep items too. That slopes scatter is said only once.
conclude_slopes <- function(groups, search) {
  causes <- unlist(lapply(groups, slope_causes, search), recursive = FALSE)
  kinds <- vapply(causes, `[[`, "", "kind")
  causes[kinds != "slopes" | !duplicated(kinds)]
}

slopes_words <- function(cause, about) {
  list(
    text = sprintf(
      paste(
        "The items differ in how well they tell persons apart, which the model",
        "does not allow (their slopes run from %s to %s times the usual one)."
      ),
      format_fixed(cause$range[1L], 1L), format_fixed(cause$range[2L], 1L)
    ),
    remedy = sprintf(
      "Use a model that gives each item its own slope: model = \"%s\".",
      if (about$binary) "2pl" else "gpcm"
    )
  )
}
