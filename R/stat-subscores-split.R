# From a user's partition to what the checks of dimensions run on: a `source` of
# the partition's items, and the `subscales` as positions among its items.

# Responses are fitted only after items and persons were left out.
partition_fit <- function(x, partition, missing, iterations, id = NULL,
                          max_score = NULL, model = NULL) {
  is_table <- is.matrix(x) || inherits(x, c("data.frame", "irt_data"))
  fit <- if (!is_table) as_irt_fit(x, id, max_score, model)
  responses <- fit$responses %||% read_responses(x, id, max_score)
  check_unrouted(
    if (is_table) !is.null(find_routing(responses$scores)) else fit$routed
  )
  chosen <- named_partition(partition, colMeans(responses$scores, TRUE))
  parts <- partition_responses(responses, chosen, missing)
  fit <- if (is_table) {
    fit_responses(
      parts$responses, check_model(model %||% "rasch"), FALSE,
      routed = FALSE
    )
  } else {
    refit(fit, parts$responses)
  }
  new_split(
    fit_source(fit, iterations), partition,
    subscale_labels(parts$subscales, colnames(parts$responses$scores))
  )
}

partition_source <- function(source, partition, missing) {
  check_unrouted(!source$by_total)
  rows <- source$rows
  answered <- !is.na(rows$score)
  chosen <- named_partition(partition, rlang::set_names(
    tapply(
      rows$score[answered], factor(rows$item[answered], seq_along(rows$items)),
      mean
    ),
    rows$items
  ))
  subscales <- read_partition(chosen, rows$items)
  keep <- rows$item %in% unlist(subscales) & answered
  if (missing == "drop") {
    cell <- rows$person[keep] + length(rows$persons) * (rows$item[keep] - 1)
    n_answered <- tabulate(
      rows$person[keep][!duplicated(cell)], length(rows$persons)
    )
    complete <- check_complete(n_answered == sum(lengths(subscales)))
    keep <- keep & complete[rows$person]
  }
  if (!is.null(source$parts)) {
    source$cautions <- c(source$cautions, hurdle_table_caution)
  }
  new_split(
    restrict_source(source, keep), partition,
    subscale_labels(subscales, rows$items)
  )
}

# The total is not sufficient there, so the model's normal abilities matter.
hurdle_table_caution <- paste(
  "In a hurdle model of thousands of persons, skewed abilities can raise false",
  "alarms in the tests of subscores."
)

new_split <- function(source, partition, members) {
  subscales <- locate_subscales(members, source$rows$items)
  if (isTRUE(attr(partition, "found_in_data"))) {
    caution <- "The partition was found by residual_pca(). If that was on these
                same responses, the p-values of subscores are too small."
    warn_irt(caution)
    source$cautions <- c(source$cautions, caution)
  }
  list(source = source, subscales = subscales)
}

# A fit may have left out some of the `members`.
locate_subscales <- function(members, items) {
  subscales <- lapply(members, function(x) which(items %in% x))
  check_subscale_sizes(subscales, items)
  subscales
}

# "median" and "mean" set the items above that mean score against the rest.
named_partition <- function(partition, means) {
  if (!rlang::is_string(partition)) {
    return(partition)
  }
  centre <- switch(check_choice(partition, c("median", "mean")),
    median = stats::median(means, na.rm = TRUE),
    mean = mean(means, na.rm = TRUE)
  )
  list(
    harder = names(which(means <= centre)),
    easier = names(which(means > centre))
  )
}

routed_subscores <- "subscores are tested given the total, which a routed design
                     does not allow"

check_unrouted <- function(routed) {
  if (isTRUE(routed)) {
    abort_irt(c(
      paste0("These responses look routed, and ", routed_subscores, "."),
      i = "{.fn residual_pca} and {.fn q3_statistic} can find dimensions in
           them. If the items did not depend on earlier answers, pass
           {.code fit_irt(routed = FALSE)}."
    ), class = "irtcheck_routing_error")
  }
}
