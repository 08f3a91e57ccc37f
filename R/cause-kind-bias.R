# A rater who is harsher on one criterion, or with one group, than elsewhere.

kind_bias <- function() {
  new_kind("Bias", shows_in = character(), figure = "effect", rater = list(
    limit = 0.5, words = bias_words,
    rival = function(fault, plan) {
      way <- if (fault$size > 0) "harsher" else "milder"
      c("is", way, bias_targets(fault, plan))
    }
  ))
}

bias_words <- function(faults, plan) {
  who <- name_raters(plan, faults$rater[1L])
  covariate <- plan$groupings[[faults$by[1L]]]$covariate
  targets <- bias_targets(faults, plan)
  in_grouping <- plan$tests$by %in% faults$by[1L]
  amounts <- sprintf(
    "about %s logits %s %s", format_fixed(abs(faults$size), 1L),
    ifelse(faults$size > 0, "harsher", "milder"), targets
  )
  if (sum(in_grouping & plan$tests$rater == faults$rater[1L]) == 2L) {
    amounts <- amounts[which.max(faults$size)]
  }
  list(
    text = sentence(
      who, "is", in_words(amounts, 6L),
      if (covariate) "than with others," else "than elsewhere,",
      "beyond any difference that all raters make"
    ),
    remedy = if (covariate) {
      "Review these ratings for fairness, and rate blind if you can."
    } else {
      sentence(
        "Go through the scoring guide for", faults$by[1L],
        in_words(faults$with, 6L), "with this rater"
      )
    }
  )
}

bias_targets <- function(faults, plan) {
  by <- faults$by[1L]
  if (plan$groupings[[by]]$covariate) {
    paste("with persons whose", sub("^by$", "group", by), "is", faults$with)
  } else {
    paste("on", by, faults$with)
  }
}
