# The search for causes. A scale is tested; the best explanation of its misfit
# is dealt with, as its kind says; and what is left is tested again, until it
# fits.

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
# `checked` has the fit's `source`, and perhaps the `run` of check_irt() on it.
new_search <- function(fit, covariates, alpha, iterations, execution, checked) {
  reversed <- find_reversed(fit$responses$scores, fit$routed, alpha = alpha)
  list(
    fit = fit, responses = mirror_items(fit$responses, names(reversed)),
    reversed = reversed, routed = fit$routed, alpha = alpha,
    model = if (has_free_slopes(fit$model)) fit$model else "rasch",
    covariates = covariates, population = joint_covariate(covariates),
    levels = pmax(level_shares * alpha, 1 / (iterations + 1)),
    iterations = iterations, execution = execution, checked = checked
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
  refit(
    search$fit, narrow_responses(search$responses, items, kept), model,
    if (search$routed) "MML" else search$fit$estimator
  )
}

part_source <- function(search, fit, covariate = search$population) {
  if (is.null(search$checked)) {
    return(fit_source(fit, search$iterations, NULL, covariate, warns = FALSE))
  }
  source_like(search$checked$source, fit, covariate)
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
  cause_kind(best$kind)$deal_with(best, scale, search)
}

# The `explanations` are none if the `scale` fits.
test_scale <- function(scale, search) {
  fit_of <- function(kept) fit_part(search, scale$items, scale$model, kept)
  if (isTRUE(scale$careless)) {
    thinned <- without_careless(fit_of, search$responses, scale$kept, 1L)
    scale$kept <- thinned$kept
  }
  fit <- if (isTRUE(scale$careless)) thinned$fit else fit_of(TRUE)
  scale$items <- colnames(fit$responses$scores)
  level <- search$levels[[scale$stage]]
  evidence <- gather_evidence(part_source(search, fit), search, level)
  scale$first <- scale$first %||% c(evidence["moments"], scale["items"])
  if (scale$model == "rasch") {
    z <- observed_z(evidence$sums$infit)
    scale$infit_z <- rlang::set_names(z, scale$items)
  }
  explanations <- ask_kinds("test", fit, scale, search)
  if (is_flagged(evidence$p, level + tie_tolerance)) {
    evidence$sets <- explain_sets(evidence$moments, scale$items)
    own <- ask_kinds("explain", evidence, scale$items, search$covariates)
    explanations <- c(lapply(own, replace, "p", evidence$p), explanations)
  }
  scores <- vapply(explanations, `[[`, 1, "score")
  list(scale = scale, explanations = explanations[order(-scores)])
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

set_aside <- function(fault, scale, search) {
  fault$aside <- worse_item(fault$members, scale$items, search$responses)
  fault$slope_square <- scale$infit_z[fault$aside]^2
  scale$items <- setdiff(scale$items, fault$aside)
  scale$faults <- c(scale$faults, list(fault))
  list(scale)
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
