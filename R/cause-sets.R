# Sets of items as terms of the search: which to try, and what they cost. The
# kinds `dependent` and `dimension` share this.

# Only a positive dependence counts, which doubles the share of chance. Each
# further item is the best of all, and the third frees the slopes of the pair.
sets_price <- function(plan, search) {
  n <- length(search$labels)
  sizes <- lengths(plan$sets)
  pair <- chance_price(choose(n, 2L), share = 2 * chance_share)
  member <- chance_price(n, share = 5 * chance_share)
  differ <- Map(function(covariate, marks) {
    length(marks) * chance_price(1, max(length(covariate$contrasts), 1L))
  }, search$covariates, plan$differ)
  c(list(sum(pair + (sizes - 2L) * member + 2 * (sizes > 2L))), differ)
}

propose_sets <- function(trial, search, residuals) {
  labels <- search$labels
  plan <- trial$plan
  z <- residuals$products / sqrt(residuals$variance)
  anew <- lapply(best_sets(z, residuals$shared), function(set) {
    gain <- set$score + 2 * lchoose(length(labels), length(set$members))
    new_proposal(with_new_set(plan, labels[set$members]), gain)
  })
  c(
    anew, propose_pairs(plan, z, labels), propose_core(plan, z, labels),
    propose_members(trial, labels, residuals),
    propose_differences(trial, search, residuals)
  )
}

# A pair that cannot lie inside one set takes its items out of theirs.
with_new_set <- function(plan, set) {
  inside <- any(vapply(plan$sets, function(other) all(set %in% other), NA))
  others <- plan$sets
  if (length(set) == 2L && !inside) others <- lapply(others, setdiff, set)
  with_sets(plan, c(list(set), others))
}

propose_pairs <- function(plan, z, labels, most = 5L) {
  cells <- which(upper.tri(z) & z > 2, arr.ind = TRUE)
  lapply(utils::head(order(-z[cells]), most), function(k) {
    new_proposal(with_new_set(plan, labels[cells[k, ]]), z[cells][k]^2)
  })
}

# The items in no set may share something too.
propose_core <- function(plan, z, labels) {
  large <- large_sets(plan$sets)
  core <- !labels %in% unlist(large)
  if (length(large) >= 2L && sum(core) > 2L) {
    gain <- sum(z[core, core]) * abs(sum(z[core, core])) / sum(core)^2
    list(new_proposal(with_new_set(plan, labels[core]), 4 * gain))
  }
}

# For each set: the item that would gain most from its factor, that among those
# in no set, all that clearly would, and the other set that would.
propose_members <- function(trial, labels, residuals) {
  sets <- trial$plan$sets
  terms <- trial$irt_model$terms
  unlist(recursive = FALSE, lapply(seq_along(sets), function(k) {
    set <- sets[[k]]
    slopes <- (labels %in% set) *
      if (length(set) == 2L) terms$a_pair else terms$a_set
    z <- drop(residuals$products %*% slopes) /
      sqrt(sum((residuals$mean %*% slopes)^2) * colMeans(residuals$mean^2))
    z <- rlang::set_names(ifelse(labels %in% set | is.na(z), 0, z), labels)
    joining <- c(
      list(labels[which.max(z)], labels[z > 3]),
      sets[which.max(vapply(sets, function(other) mean(z[other]), 1))]
    )
    joining <- Filter(function(x) sum(z[x]) > 0, joining)
    free <- z[!labels %in% unlist(sets)]
    joining <- Filter(length, c(joining, list(names(which.max(free)))))
    lapply(unique(joining), function(items) {
      larger <- c(list(union(set, items)), sets[-k])
      # A pair that grows gains slopes of its own too.
      gain <- sum(pmax(z[items], 0)^2) + 3 * (length(set) == 2L)
      new_proposal(with_sets(trial$plan, larger), gain)
    })
  }))
}

# Groups may differ more on a set's factor than the general trait explains. That
# is no DIF of single items, but would pass for it.
propose_differences <- function(trial, search, residuals) {
  plan <- trial$plan
  clear <- Filter(function(set) {
    length(set) > 2L &&
      stats::median(set_loadings(trial$irt_model, set)$specific) > 0.2
  }, plan$sets)
  unlist(recursive = FALSE, lapply(modelled_covariates(search), function(by) {
    z <- trial$responses$design[, by$contrasts, drop = FALSE]
    lapply(setdiff(clear, differing_sets(plan, by$name)), function(set) {
      shift <- rowSums(residuals$mean[, set])
      gain <- sum(qr.fitted(qr(cbind(1, z)), shift)^2) / mean(shift^2)
      plan$differ[[by$name]] <- c(plan$differ[[by$name]], set[1L])
      new_proposal(plan, gain)
    })
  }))
}

prune_differences <- function(trial) {
  marks <- trial$plan$differ
  unname(Map(function(name, mark) {
    plan <- trial$plan
    plan$differ[[name]] <- setdiff(marks[[name]], mark)
    plan
  }, rep(names(marks), lengths(marks)), unlist(marks)))
}

# Each set left out, without its weakest item, and split in two. A single set
# and the other items may also change places.
prune_sets <- function(trial, search) {
  sets <- trial$plan$sets
  unlist(recursive = FALSE, lapply(seq_along(sets), function(k) {
    set <- sets[[k]]
    instead <- list(list())
    if (length(set) > 2L) {
      strong <- set[order(-set_loadings(trial$irt_model, set)$specific)]
      first <- Find(function(x) all(x %in% set), sets[-k]) %||% strong[1:2]
      others <- setdiff(search$labels, set)
      alone <- count_large(trial$plan) == 1L
      instead <- c(
        instead, list(list(strong[-length(set)])),
        list(list(first, setdiff(set, first))),
        if (alone && length(others) < 2L * length(set)) list(list(others))
      )
    }
    lapply(instead, function(x) with_sets(trial$plan, c(x, sets[-k])))
  }))
}

# For each set that is a cause: its `members`, its `p`, and the trial `without`
# it. The user's own sets are none, and nor is the core's own factor.
set_terms <- function(trial, search) {
  sets <- trial$plan$sets
  n <- length(search$labels)
  own <- !is_users_set(sets, search) &
    !vapply(sets, setequal, NA, core_items(sets, search$labels))
  lapply(which(own), function(k) {
    set <- sets[[k]]
    without <- trial_without_set(trial, k, search)
    df <- if (length(set) == 2L) 1L else length(set)
    list(
      members = set, without = without,
      p = term_p(trial, without, df, choose(n, length(set)))
    )
  })
}

trial_without_set <- function(trial, k, search) {
  sets <- trial$plan$sets
  kept <- Filter(function(users) all(users %in% sets[[k]]), search$request$sets)
  needed_trial(with_sets(trial$plan, c(kept, sets[-k])), trial, search)
}

# The model that ignores a set, if the trial has it. Free slopes would chase
# such a set, but equal ones count its items like any others.
ignoring_set <- function(set, reading) {
  k <- Position(function(x) setequal(x, set$members), reading$trial$plan$sets)
  if (is.na(k)) {
    return(NULL)
  }
  if (!reading$equal_slopes) {
    return(trial_without_set(reading$trial, k, reading$search)$irt_model)
  }
  model <- reading$trial$irt_model
  own <- reading$search$labels %in% set$members
  is_pair <- length(set$members) == 2L
  if (!is_pair || all(model$terms$a_set[own] == 0)) {
    model$items$slopes[own] <- pmin(reading$slopes$ratio[own], 1) *
      usual_slope(model, reading$slopes$in_set)
  }
  model$terms[[if (is_pair) "a_pair" else "a_set"]][own] <- 0
  if (!is_pair) {
    shared <- own & !is.na(model$terms$dif) & !model$terms$own_dif
    model$terms$dif[shared] <- 0
  }
  model
}

# The items in no set of three or more, unless one such set is far larger.
core_items <- function(sets, labels) {
  large <- large_sets(sets)
  core <- setdiff(labels, unlist(large))
  leads <- lengths(large) > max(0.4 * length(labels), length(core))
  if (sum(leads) == 1L && length(large) > 2L) large[leads][[1L]] else core
}

# Where equal slopes will do, they tell far better which items belong to a set:
# one that is left out must then be as steep as the core's.
settle_members <- function(state) {
  search <- state$search
  trial <- state$trial
  if (has_free_slopes(search$fit$model) || count_large(trial$plan) == 0L) {
    return(NULL)
  }
  tied_deviance <- function(x) -2 * trial_in_family(x, "rasch", search)$log_lik
  repeat {
    trials <- with_further_members(trial, search)
    tied <- vapply(trials, tied_deviance, 1)
    best <- which.min(tied)
    better <- length(best) == 1L && tied[best] < tied_deviance(trial) - 4 &&
      tied[best] + 2 * trials[[best]]$log_lik < 3 * length(search$labels)
    if (!better) {
      return(list(search = search, trial = trial))
    }
    trial <- trials[[best]]
  }
}

count_large <- function(plan) {
  length(large_sets(plan$sets))
}

# The trials in which one of the sets has items that may well belong to it.
with_further_members <- function(trial, search) {
  residuals <- posterior_residuals(trial$irt_model, search$responses)
  proposals <- Filter(function(proposal) {
    plan <- proposal$plan
    proposal$gain > 3.5 && count_large(plan) == count_large(trial$plan) &&
      length(plan$sets) == length(trial$plan$sets)
  }, propose_members(trial, search$labels, residuals))
  plans <- lapply(proposals, `[[`, "plan")
  Filter(length, lapply(plans, try_sound_plan, search, trial))
}
