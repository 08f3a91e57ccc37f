# Each fault of a rater and its remedy, in words for those who train raters.

# `faults` are the rows of one cause, the gravest first.
rater_words <- function(faults, plan) {
  who <- name_raters(plan, faults$rater[1L])
  size <- faults$size[1L]
  switch(faults$kind[1L],
    central = central_words(who, size),
    extreme = extreme_words(who, size),
    halo = if (nrow(faults) == 1L) {
      halo_words(who, size)
    } else {
      common_halo_words(faults, plan)
    },
    erratic = erratic_words(who, size),
    bias = bias_words(who, faults, plan),
    dependent = agreeing_words(plan, c(faults$rater, faults$other), size)
  )
}

# "Rater R03", or "Raters R03 and R07".
name_raters <- function(plan, raters) {
  labels <- plan$labels[raters]
  if (grepl("rater", plan$facet, ignore.case = TRUE)) {
    paste(if (length(labels) > 1L) "Raters" else "Rater", in_words(labels))
  } else {
    in_words(paste(capitalise(plan$facet), labels))
  }
}

backwards_words <- function(rater, size, plan) {
  ends <- plan$fit$ratings$range
  list(
    text = paste(c(
      sentence(
        name_raters(plan, rater), "uses the scale backwards: persons whom the",
        "others score high get low scores",
        sized("(they correlate %s)", size)
      ),
      if (2L * nrow(plan$reversed) == length(plan$labels)) {
        "As many run one way as the other, so it may be the others who do."
      }
    ), collapse = " "),
    remedy = sentence(
      "Ask which end of the scale was meant as the best. If it was the wrong",
      "one, mirror these scores, so that", ends[1L], "and", ends[2L],
      "change places, and fit again"
    )
  )
}

central_words <- function(who, size) {
  list(
    text = sentence(
      who, "keeps to the middle of the scale: the scores are",
      sized("%s%% less spread out", 100 * (1 - size), 0L),
      "than others would give the same persons"
    ),
    remedy = sentence(
      "Go through examples of the lowest and highest scores with this rater.",
      own_steps_remedy
    )
  )
}

extreme_words <- function(who, size) {
  list(
    text = sentence(
      who, "favours the ends of the scale: the scores are",
      sized("%s%% more spread out", 100 * (size - 1), 0L),
      "than others would give the same persons"
    ),
    remedy = sentence(
      "Go through examples of the middle scores with this rater.",
      own_steps_remedy
    )
  )
}

own_steps_remedy <- paste(
  "To allow for it, fit `model = \"PCM\"` with the raters as `step_facet`"
)

halo_words <- function(who, size) {
  list(
    text = sentence(
      who, "shows halo: the ratings of one person are more alike than that",
      "person's ability explains",
      sized("(their residuals correlate %s more than expected)", size)
    ),
    remedy = sentence(
      "Have this rater score one criterion at a time across all persons.",
      "Until then, these ratings carry less information than the model assumes"
    )
  )
}

common_halo_words <- function(faults, plan) {
  list(
    text = sentence(
      "Most raters show halo",
      sprintf("(%d of %d):", nrow(faults), length(plan$labels)),
      "one rater's ratings of a person are more alike than that person's",
      "ability explains",
      sized(
        "(their residuals typically correlate %s more than expected).",
        stats::median(faults$size)
      ),
      "It is strongest for",
      in_words(plan$labels[utils::head(faults$rater, 3L)])
    ),
    remedy = sentence(
      "The persons' standard errors are too small and their reliability too",
      "high. Add up each rater's scores of a person and fit those sums, or",
      "have each criterion scored separately"
    )
  )
}

erratic_words <- function(who, size) {
  list(
    text = sentence(
      who, "rates erratically: the scores stray from what the other ratings",
      "predict", sized("(infit is %s times what is expected)", size)
    ),
    remedy = "Retrain this rater, and have the persons concerned rated again."
  )
}

bias_words <- function(who, faults, plan) {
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

agreeing_words <- function(plan, raters, size) {
  list(
    text = sentence(
      name_raters(plan, raters), "agree more than the persons' abilities",
      "explain", sized("(Q3 is %s above what is expected)", size)
    ),
    remedy = sentence(
      "Find out whether they confer or see each other's scores. If so, keep",
      "one of their two sets of ratings"
    )
  )
}

# `rival` has one row, or none.
rival_rater_words <- function(rival, plan) {
  if (nrow(rival) == 0L) {
    return(NULL)
  }
  raters <- c(rival$rater, if (rival$kind == "dependent") rival$other)
  sentence(
    "The ratings fit about as well if instead",
    sub("^Rater", "rater", name_raters(plan, raters)),
    switch(rival$kind,
      central = "keeps to the middle of the scale",
      extreme = "favours the ends of the scale",
      halo = "shows halo",
      erratic = "rates erratically",
      bias = paste(
        "is", if (rival$size > 0) "harsher" else "milder",
        bias_targets(rival, plan)
      ),
      dependent = "agree too well"
    )
  )
}
