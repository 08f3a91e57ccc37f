# The verdict of a check in a sentence or two, and which cause goes with which
# of its findings.

# `about` is the check's.
check_verdict <- function(results, findings, about) {
  causes <- results[["causes"]]
  untested <- about$untested
  tested <- setdiff(names(survey_checks(results)), names(untested))
  if (length(tested) == 0L && NROW(causes) == 0L) {
    return("Nothing could be tested, so this says nothing about fit.")
  }
  searched <- !is.null(causes) && !identical(
    result_info(causes)$status, "untested"
  )
  flagged <- setdiff(flagged_checks(results), names(untested))
  verdict <- if (NROW(causes) > 0L) {
    causes_verdict(causes)
  } else if (nrow(findings) > 0L) {
    symptoms_verdict(findings, searched)
  } else if (is_said_otherwise(causes, about)) {
    NULL
  } else if (length(flagged) > 0L) {
    lone_flags_verdict(flagged, family_p_values(results))
  } else if (length(untested) > 0L) {
    sprintf(
      "Only some checks could be made (%s), and they show no misfit.",
      toString(tested)
    )
  } else if (length(result_info(causes)$notes) == 0L || !searched) {
    "Nothing was found: the data depart from the model no more than chance would
     make them."
  }
  parts <- c(
    about[["unrelated"]], use_verdict(causes), verdict,
    result_info(causes)$notes, reliability_verdict(causes)
  )
  gsub("\\s+", " ", paste(parts, collapse = " "))
}

# That the items are unrelated, or that the search saw misfit without a cause.
is_said_otherwise <- function(causes, about) {
  !is.null(about[["unrelated"]]) ||
    identical(result_info(causes)$status, "partial")
}

# For flags that do not pass the level of all checks together.
lone_flags_verdict <- function(flagged, p) {
  c(
    "No misfit was established. There is a flag for",
    paste0(in_words(flagged), ","),
    if (any(is_flagged(p)) && !"rater effects" %in% flagged) {
      sprintf(
        "but a smallest p of %.3f is usual among %d tests.", min(p), length(p)
      )
    } else {
      "which the other tests do not bear out."
    }
  )
}

causes_verdict <- function(causes) {
  info <- result_info(causes)
  if (!is.null(info[["use"]])) {
    return(misfit_verdict(causes))
  }
  n <- nrow(causes)
  n_major <- sum(causes$severity == "major")
  model <- info$model %||% "the model"
  if (!is.null(info[["drawn"]])) {
    return(sprintf(
      "The data do not fit %s: they depart from it in %s.", model,
      if (n == 1L) "one way" else count_of(n, "way")
    ))
  }
  if (n_major == 0L) {
    return(sprintf(
      "The data do not fit %s, but depart from it only in %s.", model,
      count_of(n, "minor way")
    ))
  }
  sprintf(
    "The data do not fit %s, for %s%s.", model,
    count_of(n_major, "major cause"),
    if (n > n_major) sprintf(" and %d minor", n - n_major) else ""
  )
}

symptoms_verdict <- function(findings, searched) {
  symptoms <- count_of(nrow(findings), "sign")
  if (!searched) {
    return(sprintf("The data show %s of misfit.", symptoms))
  }
  if (all(findings$check == "person fit")) {
    return("No cause of misfit was found, but some persons' responses are odd.")
  }
  sprintf(
    "No cause of misfit could be established, though the checks show %s of it.",
    symptoms
  )
}

# For each finding, the number of a cause that goes with it, or NA.
matching_causes <- function(findings, causes) {
  if (NROW(causes) == 0L) {
    return(rep(NA_integer_, nrow(findings)))
  }
  members <- cause_items(causes)
  # A cause that shows in every check makes the symptoms that it takes part in.
  everywhere <- of_kinds(causes$kind, function(kind) {
    all(check_names %in% kind$shows_in)
  }, NA)
  # The search has seen that without such persons the items need no more terms.
  of_persons <- of_kinds(causes$kind, function(x) !is.null(x$classes), NA)
  as.integer(Map(function(check, own, covariate) {
    direct <- is_found_by(check, causes)
    able <- direct |
      of_kinds(causes$kind, function(x) check %in% x$shows_in, NA)
    if (check == "DIF") able <- able & causes$covariate %in% c(covariate, NA)
    held <- vapply(members, function(x) sum(own %in% x), 1) * able
    suits <- held > 0 | (direct & lengths(members) == 0L) | (able & of_persons)
    best <- order(!suits, -held, !everywhere, !direct)[1L]
    if (any(suits)) best else NA_integer_
  }, findings$check, findings$members, findings$covariate))
}

# For each of the `causes`, whether the check is there to find its kind.
is_found_by <- function(check, causes) {
  of_kinds(causes$kind, function(kind) check %in% kind$checks, NA)
}

# For each row of an item_fit(): the narrowest cause that names the item, or if
# it misfits, one that concerns all items.
item_causes <- function(items, causes) {
  if (NROW(causes) == 0L) {
    return(rep(NA_integer_, nrow(items)))
  }
  members <- cause_items(causes)
  narrowest <- order(lengths(members))
  owner <- rep(causes$cause[narrowest], lengths(members)[narrowest])
  named <- owner[match(items$item, unlist(members[narrowest]))]
  of_all <- lengths(members) == 0L & is_found_by("item fit", causes)
  general <- causes$cause[of_all][1L]
  replace(named, is.na(named) & is_flagged(items$p_adj), general)
}

# ------------------------------------------------------------------------------
# Which checks tested anything, and whether together they found anything.

# The share of data sets that fit, yet may have a finding.
overall_level <- 0.08

# For each check that ran, a `reason` why it could not test anything (or NULL),
# and its smallest adjusted p-values: one for each family of tests that it has.
survey_checks <- function(results) {
  units <- c(list(results), unname(results$parts))
  pairs <- unlist(lapply(units, function(x) smallest(common_pairs(x$q3)$p_adj)))
  items <- unlist(lapply(units, function(x) {
    lapply(
      x$items[names(x$items) %in% c("p_adj", "p_shape", "p_level")], smallest
    )
  }), use.names = FALSE)
  info <- result_info(results$items)
  checks <- list(
    "local dependence" = list(
      reason = untestable_pairs(pairs, info), p = pairs
    ),
    "item fit" = list(reason = untestable_items(items, info), p = items),
    "components" = if (!is.null(results$pca)) {
      p <- results$pca$components$p[1L]
      list(reason = untestable_pairs(p, result_info(results$pca)), p = p)
    },
    "person fit" = list(
      reason = untestable_persons(results$persons),
      p = person_evidence(results$persons)$p
    ),
    "DIF" = if (!is.null(results$dif)) {
      list(
        reason = untestable_dif(results$dif),
        p = c(smallest(results$dif$p_adj), smallest(results$dif$p_slope))
      )
    },
    "dimensions" = if (!is.null(results$martin_lof)) {
      list(
        reason = untestable_table(results$martin_lof), p = results$martin_lof$p
      )
    }
  )
  Filter(length, checks)
}

smallest <- function(p) {
  if (any(!is.na(p))) min(p, na.rm = TRUE)
}

# The reasons, named by check.
untested_checks <- function(results) {
  c(character(), unlist(lapply(survey_checks(results), `[[`, "reason")))
}

# The smallest p-value of each family that was a real test.
family_p_values <- function(results) {
  tested <- Filter(
    function(check) is.null(check$reason), survey_checks(results)
  )
  p <- unlist(lapply(tested, `[[`, "p"))
  c(numeric(), p[!is.na(p)])
}

# The checks that have an adjusted p of at most 0.05 in any of their tables.
flagged_checks <- function(results) {
  checks <- survey_checks(results)
  if (!is.null(checks$dimensions)) {
    checks$dimensions$p <- c(checks$dimensions$p, results$subscores$p_adj)
  }
  c(
    names(Filter(function(check) any(is_flagged(check$p)), checks)),
    if (any(results[["effects"]]$flagged)) "rater effects"
  )
}

# With few replicates no p-value can reach its share of the level. The smallest
# that they can give must then do, and a caution says that they are few.
is_beyond_chance <- function(results) {
  p <- family_p_values(results)
  floor <- 1 / (result_info(results$items)$n_draws + 1)
  any(p <= max(overall_level / length(p), floor) + tie_tolerance)
}

# ------------------------------------------------------------------------------
# Reasons not to rely on a check. Each function returns sentences, or NULL.

highest_safe_rhat <- 1.05
fewest_safe_draws <- 200L

draws_caution <- function(info) {
  if (info$n_draws < fewest_safe_draws) {
    sprintf(
      "With only %d %s the p-values are unreliable; use at least %d.",
      info$n_draws, if (info$bootstrap) "replicates" else "draws",
      fewest_safe_draws
    )
  }
}

sampling_cautions <- function(x) {
  if (!inherits(x, "brmsfit")) {
    return(NULL)
  }
  if (!identical(x$algorithm %||% "sampling", "sampling")) {
    return(sprintf(
      "The fit's draws are approximate (%s), so the checks may be unreliable.",
      x$algorithm
    ))
  }
  rhat <- largest_rhat(draw_index(x))
  if (isTRUE(rhat > highest_safe_rhat)) {
    sprintf(
      "The chains have not converged (R-hat up to %.2f), so the checks are %s",
      rhat, "unreliable. Run them for longer."
    )
  }
}

# Stan's rank-normalised R-hat takes milliseconds for each variable, and there
# is one per person. So it is computed for the first variables, which are the
# model's own, and for those whose half-chains' means differ most in a sample
# of about 1,000 draws.
largest_rhat <- function(index, most = 100L) {
  n_chains <- max(index$chain) + 1L
  ids <- seq_along(index$chain)
  if (length(ids) < 4L * n_chains || length(ids) %% n_chains != 0L) {
    return(NA_real_)
  }
  variables <- seq_along(index$variables)
  thinned <- seq(1L, length(ids), by = max(length(ids) %/% 1000L, 1L))
  halves <- ceiling(2 * n_chains * thinned / length(ids))
  blocks <- split(variables, ceiling(variables * length(thinned) / 2^21))
  between <- unlist(lapply(blocks, function(block) {
    share_between(gather_draws(index, thinned, block), halves)
  }))
  first <- utils::head(variables, most)
  suspects <- union(first, order(-between)[first])
  rhats <- apply(gather_draws(index, ids, suspects), 2L, function(draws) {
    rstan::Rhat(matrix(draws, ncol = n_chains))
  })
  max(rhats, 1, na.rm = TRUE)
}

# The share of each column's variance that lies between the groups of rows.
share_between <- function(draws, group) {
  correction <- colSums(draws)^2 / nrow(draws)
  between <- colSums(rowsum(draws, group)^2 / tabulate(group))
  (between - correction) / (colSums(draws^2) - correction)
}
