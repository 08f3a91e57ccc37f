# Causes for posterior draws. They cannot be refitted, so each kind reads its
# causes off the draws' own residuals. What those do to the scores comes from
# the nearest model that can be (R/cause-draws-nearest.R).

diagnose_draws <- function(x, by, alpha = 0.05, iterations = 1000,
                           item_var = item, person_var = id, ndraws_use = NULL,
                           draw_ids = NULL, cores = getOption("mc.cores", 1),
                           future = FALSE, seed = NULL, newdata = NULL, ...) {
  check_no_dots(...)
  check_count(iterations)
  local_seed(seed)
  execution <- execution(cores, future)
  without_repeated_messages({
    source <- draws_source(
      x, rlang::enquo(item_var), rlang::enquo(person_var), ndraws_use, draw_ids,
      newdata
    )
    source$method <- usable_method(source, "conditional")
    covariates <- checked_covariates(source, by)
    runs <- run_passes(source, NULL, covariates, is_hurdle_model(x), execution)
    diagnose_source(
      source, covariates, check_proportion(alpha), execution, runs
    )
  })
}

# `runs` are the run_passes() of this source, and `dif` is its run_dif(), if
# that was made.
diagnose_source <- function(source, covariates, alpha, execution, runs,
                            dif = NULL, wishes = list()) {
  unrelated <- source_unrelated(source)
  why_not <- why_unsearchable(
    length(source$ids), length(source$rows$items), source$free_slopes, alpha
  )
  if (!is.null(why_not)) {
    return(list(causes = untested_causes(why_not, "the model", unrelated)))
  }
  covariates <- searched_covariates(covariates)
  posterior <- list(
    source = source, runs = runs, dif = dif, covariates = covariates,
    alpha = alpha, execution = execution,
    terms = own_terms(source, names(covariates)),
    progress = start_progress("Searching for causes")
  )
  rlang::local_options(cli.progress_show_after = Inf)
  found <- quietly(explain_draws(posterior))
  conclude(found, "the model", source$cautions, unrelated, wishes)
}

# As explain_misfit(). A reversed item or a careless person spoils all other
# residuals, so the rest is judged without them.
explain_draws <- function(posterior) {
  source <- posterior$source
  reversed <- reversed_in_draws(posterior)
  rest <- causes_of_rest(posterior, reversed)
  nearest <- nearest_search(posterior, c(reversed, rest$causes))
  careless <- if (!is.null(nearest)) respondents_in_draws(nearest, posterior)
  if (!is.null(careless)) {
    attentive <- replace(
      rep(TRUE, length(source$rows$persons)), careless$search$rows,
      careless$search$kept
    )
    regular <- narrow_source(source, source$rows$items, attentive)
    reversed <- reversed_in_draws(replace(posterior, "source", list(regular)))
    rest <- causes_of_rest(posterior, reversed, attentive)
    rest$causes <- c(class_causes(careless$search), rest$causes)
    nearest <- nearest_search(posterior, c(reversed, rest$causes), careless)
  }
  causes <- c(reversed, rest$causes)
  unexplained <- rest$misfit && length(causes) == 0L
  found <- list(
    causes = causes, status = if (unexplained) "partial" else "settled",
    notes = if (unexplained) no_cause_stands_out, pairs = rest$pairs,
    core = core_items(cause_sets(causes), source$rows$items),
    drawn = drawn_info(posterior), searched_by = names(posterior$covariates)
  )
  with_nearest_model(found, nearest, posterior)
}

cause_sets <- function(causes) {
  shared <- Filter(function(cause) cause_kind(cause$kind)$adds_up, causes)
  lapply(shared, `[[`, "members")
}

# Whether the other items show `misfit` among the `kept` persons, its `causes`,
# and the excess Q3 of their `pairs`. A hurdle model is read in its two parts.
causes_of_rest <- function(posterior, reversed, kept = TRUE) {
  source <- posterior$source
  runs <- posterior$runs
  parts <- names(runs$sources)
  whole <- length(reversed) == 0L && all(kept)
  if (!whole) {
    others <- setdiff(source$rows$items, lapply(reversed, `[[`, "members"))
    source <- narrow_source(source, others, kept)
    runs <- if (length(others) > 2L) {
      run_passes(
        source, NULL, posterior$covariates, length(parts) > 0L,
        posterior$execution
      )
    }
  }
  sources <- c(list(whole = source), runs$sources)
  views <- if (!is.null(runs)) parts %||% "whole"
  each <- lapply(views, function(view) {
    view_of_draws(posterior, sources[[view]], runs[[view]], view, whole)
  })
  misfit <- vapply(each, draws_show_misfit, NA, posterior$alpha / length(each))
  causes <- lapply(each[misfit | !whole], function(view) {
    lapply(ask_kinds("read_draws", read_view(view)), in_part, view$source$part)
  })
  list(
    misfit = any(misfit), causes = c(list(), unlist(causes, FALSE)),
    pairs = if (!is.null(runs)) excess_in_draws(source, runs$whole)
  )
}

in_part <- function(cause, part) {
  cause$part <- part
  cause
}

excess_in_draws <- function(source, run) {
  pairs <- run$specs$q3
  items <- source$rows$items
  data.frame(
    item_1 = items[pairs$first + 1L], item_2 = items[pairs$second + 1L],
    excess = compare_draws(run$outputs$q3$q3, run$outputs$q3$q3_rep)$difference
  )
}

# ------------------------------------------------------------------------------
# One view of the draws: the whole model, or a part of a hurdle model.

# No more replicates than this are needed to decide.
most_replicates_judged <- 1000L

# The `source` and its `run`; the `sums` of each statistic, for the data and
# then for the replicates; and the `checked` run, whose figures the user sees.
# Levels are judged only in the `whole`, since a reversed item shifts the
# others'.
view_of_draws <- function(posterior, source, run, name, whole) {
  info <- run_info(source, run)
  kept <- c(1L, 1L + evenly_spaced(length(source$ids), most_replicates_judged))
  stack <- function(observed, replicates, ...) {
    reference <- reference_for(observed, replicates, info, ...)
    all <- rbind(
      colMeans(observed, na.rm = TRUE), reference
    )[kept, , drop = FALSE]
    replace(all, is.na(all), colMeans(all, na.rm = TRUE)[col(all)[is.na(all)]])
  }
  outputs <- run$outputs
  summed <- c("shape", vapply(posterior$covariates, dif_output, ""))
  sums <- lapply(outputs[names(outputs) %in% summed], function(x) {
    stack(x$sum, x$sum_rep)
  })
  sums$infit <- stack(outputs$items$infit, outputs$items$infit_rep, TRUE)
  n_persons <- sum(run$layout$informative)
  levels <- if (whole) level_residuals(run)
  q3 <- stack(outputs$q3$q3, outputs$q3$q3_rep)
  moments <- sum_pair_moments(
    list(q3 = q3[1L, , drop = FALSE], q3_rep = q3[-1L, , drop = FALSE])
  )
  list(
    source = source, run = run, info = info, execution = posterior$execution,
    covariates = posterior$covariates, checked = posterior$runs[[name]],
    dif = if (whole && name == "whole") posterior$dif,
    sums = with_dif_evidence(sums, run, posterior$covariates),
    q3 = q3, moments = pair_moments(moments, run$specs$q3), levels = levels,
    level_scores = if (length(levels$item) > 0L) {
      level_scores(levels, info)[kept, , drop = FALSE]
    },
    n_persons = n_persons,
    several_traits = is.null(posterior$terms) || source$n_dimensions > 1L,
    price_factor = max(n_persons / persons_at_full_power, 1)
  )
}

# As shows_misfit(), with the items' levels as one more family.
draws_show_misfit <- function(view, alpha) {
  spec <- pair_extremes_spec(
    view$moments, view$execution$cores
  )(view$run$layout)
  scores <- view$level_scores
  families <- cbind(
    if (ncol(view$q3) > 0L) pair_extremes(view$q3, spec),
    item_families(view$sums, view$covariates),
    level = if (!is.null(scores)) row_maxima(
      replace(scores, is.na(scores), -10)
    )
  )
  n <- nrow(families) - 1L
  level <- max(level_shares[["bootstrap"]] * alpha, 1 / (n + 1))
  is_flagged(joint_test(families, n)$p, level + tie_tolerance)
}

# What the kinds read their causes from: the view, with its judge_levels(),
# sets_in_draws(), slopes_in_draws() and curves_in_draws(). Each of these would
# show in the later ones too.
read_view <- function(view) {
  view$covariances <- remembering(function() {
    drawn_covariances(view$source, view$execution)
  })
  if (is.null(view[["dif"]]) && length(view$covariates) > 0L) {
    view$dif <- run_dif(view$source, view$covariates, view$execution, view$run)
  }
  view$off_level <- judge_levels(view)
  view$with_dif <- view[["dif"]]$item[view[["dif"]]$flagged]
  view$moved <- c(view$with_dif, view$source$rows$items[view$off_level$item])
  view$sets <- sets_in_draws(view)
  view$slopes <- slopes_in_draws(view)
  view$curves <- curves_in_draws(view)
  view$equal_slopes <- !is.null(view$slopes)
  view$other_family <- FALSE
  bent_or_odd(view)
}

# ------------------------------------------------------------------------------
# What the table of causes keeps of the user's model.

# Arrays do not say what made them, unless one trait reproduces them.
own_terms <- function(source, by) {
  if (!is.null(source$own_terms)) {
    source$own_terms(by)
  } else if (source$kind == "arrays" && has_one_trait(source)) {
    new_own_terms()
  }
}

drawn_info <- function(posterior) {
  source <- posterior$source
  terms <- posterior$terms
  list(
    variables = source$variables,
    modelled = c(
      modelled_words(terms), if (isTRUE(source$free_slopes)) "unequal slopes"
    ),
    covariates = lapply(posterior$covariates, function(covariate) {
      if (is.null(covariate$levels)) {
        value <- covariate$z[, 1L] * covariate$scale + covariate$centre
      } else {
        value <- factor(covariate$levels, covariate$levels)[covariate$group]
      }
      rlang::set_names(value, as_text(source$rows$persons))
    })
  )
}

modelled_words <- function(terms) {
  sets <- terms$sets[!duplicated(terms$sets)]
  members <- vapply(sets, in_words, "")
  members[lengths(sets) > 3L] <- count_of(
    lengths(sets), "item"
  )[lengths(sets) > 3L]
  dif <- vapply(terms$dif, in_words, "", 6L)
  c(
    if (length(sets) > 0L) {
      paste(
        if (length(sets) == 1L) "a person effect of" else "person effects of",
        in_words(sprintf("%s (%s)", names(sets), members), 8L)
      )
    },
    sprintf("DIF by %s in %s", names(dif), dif)
  )
}
