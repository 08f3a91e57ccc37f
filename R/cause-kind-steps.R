# Items that do not share their steps, as the rating scale model assumes.

kind_steps <- function() {
  new_kind(
    "Unequal steps",
    frees_model = TRUE,
    harm = 9, checks = "item fit",
    test = function(search) {
      !is.null(steps_cause(checked_trial(search), search))
    },
    read = function(reading) steps_cause(reading$trial, reading$search),
    words = steps_words,
    remedy = function(state, remedy) model_step(state, remedy, "rasch"),
    remedy_rank = 3
  )
}

# The rating scale model against the partial credit model, by likelihood ratio.
# Both score by the total, so ignoring this changes nobody's rank.
steps_cause <- function(trial, search) {
  if (search$fit$model != "rsm") {
    return(NULL)
  }
  trials <- lapply(c("rasch", "rsm"), function(family) {
    needed_trial(with_fields(trial$plan, family = family), trial, search)
  })
  items <- trials[[1L]]$irt_model$items
  df <- (length(search$labels) - 1L) * (ncol(items$intercepts) - 2L)
  p <- if (df > 0L) term_p(trials[[1L]], trials[[2L]], df)
  if (isTRUE(p <= level_shares[["steps"]] * search$alpha)) {
    size <- step_spread(items)
    list(new_cause("steps", character(), size, p))
  }
}

# The SD in logits of the items' steps around the steps that they would share.
step_spread <- function(items) {
  thresholds <- item_thresholds(items)
  thresholds[!is.finite(thresholds)] <- NA
  steps <- thresholds - rowMeans(thresholds, na.rm = TRUE)
  sqrt(mean(apply(steps, 2L, stats::var, na.rm = TRUE), na.rm = TRUE))
}

steps_words <- function(cause, about) {
  list(
    text = sentence(
      "The items' answer categories are not used alike, as the rating scale",
      "model assumes", sized("(their steps scatter by %s logits)", cause$size)
    ),
    review = c(
      "The partial credit model gives each item its own steps; here it is",
      "called model = \"rasch\"."
    )
  )
}
