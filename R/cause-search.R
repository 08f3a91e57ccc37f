# The search for causes. A scale is tested; the best explanation of its misfit
# is dealt with; and what is left is tested again, until it fits.
#
#   a dependent pair     its worse item is set aside
#   a shape, or DIF      the item is set aside
#   a set of items       becomes a scale of its own, and is searched in turn
#   unequal slopes       the slopes are freed, and judged at the end
#   careless persons     are left out

# Shares of `alpha`. The first round decides whether data that fit get a cause,
# and every later one is a further chance to blame an innocent item.
level_shares <- c(
  first = 0.85, later = 0.7, side = 0.1, persons = 0.1, steps = 0.05,
  slopes = 0.2
)

# Fewer items cannot tell who answers at random, nor whether one of them is
# steep. A set of fewer is taken as it is.
fewest_to_judge <- 5L

# What all rounds have in common. The `responses` have their `reversed` items
# mirrored. Models with equal slopes are all searched as the partial credit one.
new_search <- function(fit, covariates, alpha, iterations, execution) {
  routed <- is_routed(fit)
  reversed <- find_reversed(fit$responses$scores, routed, alpha = alpha)
  list(
    fit = fit, responses = mirror_items(fit$responses, names(reversed)),
    reversed = reversed, routed = routed, alpha = alpha,
    model = if (has_free_slopes(fit)) fit$model else "rasch",
    covariates = covariates, population = joint_covariate(covariates),
    levels = pmax(level_shares * alpha, 1 / (iterations + 1)),
    iterations = iterations, execution = execution
  )
}

# One covariate_design() that lets ability differ by all of them at once.
joint_covariate <- function(covariates) {
  if (length(covariates) == 0L) {
    return(NULL)
  }
  groups <- lapply(covariates, function(x) replace(x$group, is.na(x$group), 1L))
  group <- combine_codes(groups)
  designs <- Map(function(covariate, own) {
    covariate$design[own[!duplicated(group)], , drop = FALSE]
  }, covariates, groups)
  list(group = group, design = do.call(cbind, designs))
}

# The `model` fitted to some `items` and the persons who are `kept`.
fit_part <- function(search, items, model = search$model, kept = TRUE) {
  conditional <- model == "rasch" && !search$routed &&
    fit_estimator(search$fit) == "CML"
  fit_responses(
    narrow_responses(search$responses, items, kept), model, FALSE,
    if (conditional) "CML" else "MML", search$routed
  )
}

part_source <- function(search, fit) {
  fit_source(fit, search$iterations, covariate = search$population)
}

# A scale has its `items`, its working `model`, who is `kept`, the `stage` that
# sets its level, and the `faults` set aside from it. It is done when it has an
# `end`: "fits", "short", "unsettled", "crowded" or "unfitted".
search_scales <- function(search) {
  open <- list(list(
    items = colnames(search$responses$scores), model = search$model,
    kept = TRUE, stage = "first", faults = list()
  ))
  done <- list()
  progress <- start_progress("Searching for causes")
  # Each round would open bars of its own.
  rlang::local_options(cli.progress_show_after = Inf)
  while (length(open) > 0L) {
    scales <- tryCatch(
      quietly(advance_scale(open[[1L]], search)),
      irtcheck_error = function(error) give_up(open[[1L]], error)
    )
    ended <- vapply(scales, function(scale) !is.null(scale$end), NA)
    done <- c(done, scales[ended])
    open <- c(scales[!ended], open[-1L])
    cli::cli_progress_update(id = progress)
  }
  done
}

# A worker that failed says nothing about the data.
give_up <- function(scale, error) {
  if (inherits(error, "irtcheck_worker_error")) stop(error)
  ended(scale, "unfitted")
}

ended <- function(scale, end) {
  list(replace(scale, "end", end))
}

# One round. Returns the scale as it then is, or its two parts.
advance_scale <- function(scale, search) {
  if (length(scale$items) < if (scale$model == "rasch") 3L else 4L) {
    return(ended(scale, "short"))
  }
  if (length(scale$faults) > length(scale$items)) {
    return(ended(scale, "crowded"))
  }
  round <- test_scale(scale, search)
  scale <- round$scale
  if (length(round$explanations) == 0L) {
    return(ended(scale, "fits"))
  }
  best <- round$explanations[[1L]]
  if (best$score < 0) {
    return(ended(replace(scale, "p_left", best$p), "unsettled"))
  }
  best$rival <- close_rival(round$explanations)
  best$also <- Filter(is_clear_dif, round$explanations[-1L])
  if (scale$stage == "first") scale$stage <- "later"
  deal_with(best, scale, search)
}

# The `explanations` are none if the `scale` fits.
test_scale <- function(scale, search) {
  refit <- function(kept) fit_part(search, scale$items, scale$model, kept)
  if (isTRUE(scale$careless)) {
    thinned <- without_careless(refit, search$responses, scale$kept, 1L)
    scale$kept <- thinned$kept
  }
  fit <- if (isTRUE(scale$careless)) thinned$fit else refit(TRUE)
  scale$items <- colnames(fit$responses$scores)
  level <- search$levels[[scale$stage]]
  evidence <- gather_evidence(part_source(search, fit), search, level)
  scale$first <- scale$first %||% c(evidence["moments"], scale["items"])
  if (scale$model == "rasch") {
    z <- observed_z(evidence$sums$infit)
    scale$infit_z <- rlang::set_names(z, scale$items)
  }
  explanations <- c(
    if (is_flagged(evidence$p, level + tie_tolerance)) {
      item_explanations(evidence, scale, search)
    },
    if (!isTRUE(scale$careless)) explain_persons(fit, search)
  )
  scores <- vapply(explanations, `[[`, 1, "score")
  list(scale = scale, explanations = explanations[order(-scores)])
}

item_explanations <- function(evidence, scale, search) {
  explanations <- explain_evidence(evidence, scale$items, search$covariates)
  if (scale$model != "rasch") {
    explanations <- Filter(function(x) x$kind != "slopes", explanations)
  }
  lapply(explanations, replace, "p", evidence$p)
}

# The items were fitted with these persons in, which hides most of the evidence,
# so it counts threefold. The claim is tested again when all else is settled.
explain_persons <- function(fit, search) {
  if (ncol(fit$responses$scores) < fewest_to_judge) {
    return(NULL)
  }
  mixture <- careless_mixture(fit, search$responses)
  found <- is_flagged(mixture$p, search$levels[["persons"]])
  if (found && seems_random(fit, search$responses)) {
    list(new_explanation("persons", 3 * mixture$statistic, p = mixture$p))
  }
}

# The runner-up, if it scores about as well and cannot be a second fault. Among
# four items, a pair and the other two are one and the same evidence.
close_rival <- function(explanations) {
  best <- explanations[[1L]]
  Find(function(other) {
    same_evidence <- any(other$members %in% best$members) ||
      abs(other$score - best$score) < 1e-6
    same_set <- best$kind == "dimension" && other$kind == "dimension"
    other$score > best$score - about_equal && same_evidence && !same_set
  }, explanations[-1L])
}

# No other fault makes DIF, and an item that is set aside is not tested again.
is_clear_dif <- function(explanation) {
  explanation$kind == "dif" && explanation$uniform && explanation$score > 10
}

deal_with <- function(best, scale, search) {
  switch(best$kind,
    slopes = list(replace(
      scale, c("model", "freed"), list("gpcm", c(best["p"], scale["items"]))
    )),
    persons = list(leave_out_careless(scale, search)),
    dimension = split_scale(scale, best),
    dependent = pair_or_set(scale, best, search),
    list(set_aside(scale, best, search))
  )
}

# A set of three can show as one pair, and then as another.
pair_or_set <- function(scale, pair, search) {
  earlier <- Position(function(fault) {
    third <- setdiff(pair$members, fault$members)
    length(third) == 1L && third %in% fault[["linked"]]
  }, scale$faults)
  if (is.na(earlier)) {
    return(list(set_aside(scale, pair, search)))
  }
  set <- scale$faults[[earlier]]
  scale$faults[[earlier]] <- NULL
  set[c("members", "doubtful", "rival")] <-
    list(union(set$members, pair$members), NULL, NULL)
  split_scale(scale, set)
}

leave_out_careless <- function(scale, search) {
  refit <- function(kept) fit_part(search, scale$items, scale$model, kept)
  scale$kept <- without_careless(refit, search$responses, TRUE, 3L)$kept
  replace(scale, "careless", TRUE)
}

split_scale <- function(scale, set) {
  inherited <- c("model", "freed", "kept", "careless")
  side <- scale[intersect(inherited, names(scale))]
  side[c("items", "stage", "faults", "split")] <-
    list(set$members, "side", list(), set)
  if (length(set$members) < fewest_to_judge) side$end <- "small"
  scale$items <- setdiff(scale$items, set$members)
  scale$split <- scale$split %||% set
  list(scale, side)
}

set_aside <- function(scale, fault, search) {
  fault$aside <- worse_item(fault$members, scale$items, search$responses)
  fault$slope_square <- scale$infit_z[fault$aside]^2
  scale$items <- setdiff(scale$items, fault$aside)
  scale$faults <- c(scale$faults, list(fault))
  scale
}

# Of the `members`, the one that has least to do with the scale's other `items`.
worse_item <- function(members, items, responses) {
  scores <- responses$scores
  others <- setdiff(items, members)
  links <- suppressWarnings(stats::cor(
    scores[, members, drop = FALSE], scores[, others, drop = FALSE],
    use = "pairwise.complete.obs"
  ))
  members[order(rowMeans(links, na.rm = TRUE), members)[1L]]
}
