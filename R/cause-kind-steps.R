# Items that do not share their steps, as the rating scale model assumes.

kind_steps <- function() {
  new_kind(
    "Unequal steps",
    harm = 9, checks = "item fit", conclude = steps_cause,
    is_major = function(size) size >= 0.5, words = steps_words,
    remedy = function(state, remedy) model_step(state, remedy, "rasch"),
    remedy_rank = 3
  )
}

# The rating scale model against the partial credit model, by likelihood ratio.
steps_cause <- function(groups, search) {
  if (search$fit$model != "rsm") {
    return(NULL)
  }
  core <- groups[[1L]]
  responses <- narrow_responses(search$responses, core$items, core$kept)
  fits <- or_unknown(
    lapply(c("rsm", "rasch"), refit, fit = search$fit, responses = responses),
    unknown = NULL
  )
  df <- fits[[2L]]$df - fits[[1L]]$df
  statistic <- 2 * (fits[[2L]]$log_lik - fits[[1L]]$log_lik)
  p <- if (isTRUE(df > 0L)) stats::pchisq(statistic, df, lower.tail = FALSE)
  if (isTRUE(p <= search$levels[["steps"]])) {
    list(new_cause("steps", character(), step_spread(fits[[2L]]), p))
  }
}

# The SD in logits of the items' steps around the steps that they would share.
step_spread <- function(fit) {
  thresholds <- item_thresholds(fit$irt_model$items)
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
    remedy = "Give each item its own steps: model = \"rasch\"."
  )
}
