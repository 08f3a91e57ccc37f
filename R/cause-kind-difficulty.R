# Items whose level the user's own model has wrong, as one that explains the
# items by their properties may. R/stat-levels.R has the statistics.

kind_difficulty <- function() {
  new_kind(
    "Wrong level",
    harm = 6.5, checks = "item fit", figure = "level",
    read_draws = difficulty_causes, ignoring = shifted_levels,
    brms_term = level_terms, words = difficulty_words,
    remedy = function(state, remedy) {
      note_change(state, remedy, "none", remedy$members, sentence(
        "Kept", in_words(remedy$members), "as the model that is fitted next",
        "gives each item its own level"
      ))
    },
    remedy_rank = 11
  )
}

# From this many items on, it is the model's account of all that is at fault.
many_off_level <- 4L

# The `item`, `aspect` and `p` of each level that is wrong, the worst first.
#
# The model's parameters pass one item's fault on to the items that share them.
# How they do that shows in how the residuals vary between draws, so each fault
# is taken out of the others before those are judged.
judge_levels <- function(view) {
  found <- data.frame(item = integer(), aspect = character(), p = numeric())
  if (is.null(view$level_scores)) {
    return(found)
  }
  state <- level_state(view$levels, isTRUE(view$info$held_out))
  units <- split(seq_along(state$mean), view$levels[c("item", "aspect")], TRUE)
  first <- vapply(units, `[`, 1L, 1L)
  open <- largest_score_p(view$level_scores) <= 2 * flag_level
  repeat {
    z <- state$mean / sqrt(diag(state$covariance) + state$error)
    squares <- with_one_df(
      vapply(units, function(x) sum(z[x]^2), 1), lengths(units)
    )
    best <- which.max(squares * open)
    if (!isTRUE(open[best] && squares[best] >
      view$price_factor * chance_price(length(units)))) {
      return(found)
    }
    p <- length(units) * stats::pchisq(squares[[best]], 1L, lower.tail = FALSE)
    found[nrow(found) + 1L, ] <- list(
      view$levels$item[first[best]], view$levels$aspect[first[best]], p
    )
    open[best] <- FALSE
    state <- Reduce(free_level, units[[best]], state)
  }
}

# The contrasts' `mean` over the draws, and its `covariance` under the model:
# the replicates' less what the parameters absorb, as in reference_for(). Both
# have an `error`, for there are only `n` draws.
level_state <- function(levels, held_out) {
  n <- nrow(levels$observed)
  between <- stats::cov(levels$observed)
  between <- between / tcrossprod(sqrt(pmax(diag(between), 1)))
  share <- if (held_out) -1 else max(1 - 2 / sqrt(n) - 1 / n, 0)
  covariance <- crossprod(levels$replicated) / n - share * between
  diag(covariance) <- pmax(diag(covariance), 0.1)
  list(
    mean = colMeans(levels$observed), covariance = covariance, n = n,
    error = double(ncol(covariance))
  )
}

free_level <- function(state, contrast) {
  own <- state$covariance[, contrast]
  effect <- state$mean[contrast] / own[contrast]
  state$mean <- state$mean - effect * own
  state$error <- state$error + 2 * effect^2 / state$n
  state$covariance <- state$covariance - tcrossprod(own) / own[contrast]
  diag(state$covariance) <- pmax(diag(state$covariance), 0.1)
  state
}

difficulty_causes <- function(view) {
  found <- view$off_level
  # A wrong slope or DIF moves the mean too, and its term will move it back.
  moved <- c(view$slopes$item[view$slopes$odd], view[["with_dif"]])
  found <- found[
    found$aspect != "mean" | !view$source$rows$items[found$item] %in% moved,
  ]
  # Thresholds of its own give an item its mean too.
  shares <- found$item[found$aspect == "shares"]
  means <- found$item[found$aspect == "mean"]
  first <- !duplicated(found$item) | found$aspect == "drift"
  found <- found[first | !found$item %in% intersect(shares, means), ]
  counts <- level_counts(view$run)
  variance <- residual_variances(view$run)
  causes <- lapply(split(found, found$aspect), function(own) {
    aspect <- own$aspect[1L]
    faults <- lapply(own$item, function(item) {
      of_item <- lapply(counts, function(x) matrix(x[, , item], nrow(x)))
      level_fault(of_item, aspect, variance[item, 1L + (aspect == "drift")])
    })
    together <- rep(nrow(own) >= many_off_level, nrow(own))
    groups <- split(seq_len(nrow(own)), ifelse(together, 0L, own$item))
    lapply(groups, function(rows) {
      difficulty_cause(own[rows, ], faults[rows], view)
    })
  })
  unname(unlist(causes, FALSE))
}

# The `faults` come worst first.
difficulty_cause <- function(found, faults, view) {
  items <- view$source$rows$items
  sizes <- vapply(faults, `[[`, 1, "size")
  new_cause(
    "difficulty", items[sort(found$item)],
    if (length(sizes) == 1L) sizes else sqrt(mean(sizes^2)), min(found$p),
    aspect = found$aspect[1L],
    shifts = rlang::set_names(sizes, items[found$item]),
    worst = faults[[1L]], lowest = view$source$lowest,
    occasions = row_occasions(view$source)[c("name", "values")]
  )
}

# From one item's `counts` by score and occasion, and the `variance` of a
# residual. The `size` is in logits. The figures that are `observed` and
# `expected` are shares or means, where they differ most: `at` a score, or on an
# occasion.
level_fault <- function(counts, aspect, variance) {
  top <- max(which(rowSums(counts$expected + counts$observed) > 0)) - 1L
  n <- if (aspect == "drift") colSums(counts$observed) else sum(counts$observed)
  figures <- lapply(counts, function(x) {
    scored <- colSums(x * (row(x) - 1L))
    switch(aspect,
      mean = sum(scored) / n, drift = scored / n, shares = rowSums(x) / n
    )
  })
  range <- if (aspect == "shares") 1L else top
  logit <- function(x) stats::qlogis((n * x / range + 0.25) / (n + 0.5))
  harder <- logit(figures$expected) - logit(figures$observed)
  # Persons differ, so a mean moves less than its logit does for each of them.
  share <- stats::weighted.mean(
    figures$expected, n + 0 * harder, na.rm = TRUE
  ) / top
  if (aspect != "shares") {
    harder <- harder * top * share * (1 - share) / variance
  }
  at <- which.max(abs(figures$observed - figures$expected))
  list(
    size = switch(aspect,
      mean = harder, drift = diff(range(harder[n > 0])),
      shares = abs(harder[at])
    ),
    observed = figures$observed[at], expected = figures$expected[at], at = at,
    binary = top == 1L
  )
}

shifted_levels <- function(cause, reading) {
  model <- reading$trial$irt_model
  if (cause$aspect == "mean") {
    own <- match(names(cause$shifts), reading$search$labels)
    intercepts <- model$items$intercepts[own, , drop = FALSE]
    steps <- if (model$family == "grm") 1 else col(intercepts) - 1L
    model$items$intercepts[own, ] <- intercepts + cause$shifts * steps
    model
  }
}

difficulty_words <- function(cause, about) {
  several <- length(cause$members) > 1L
  occasion <- cause$occasions$name %||% "the repeats"
  fault <- switch(cause$aspect,
    mean = if (several) {
      "are easier or harder than the model has them"
    } else {
      c(
        "is", if (cause$size > 0) "harder" else "easier",
        "than the model has it"
      )
    },
    shares = c(
      if (several) "have their" else "has its",
      "answer categories used otherwise than the model has it"
    ),
    drift = c(
      if (several) "change" else "changes", "over", occasion,
      "in a way that the model lacks"
    )
  )
  opening <- paste(c(in_words(cause$members), fault), collapse = " ")
  figures <- level_figures(cause)
  list(
    text = if (several) {
      c(
        sentence(opening, sized("(by about %s logits)", cause$size)),
        sentence(
          "The clearest is", paste0(names(cause$shifts)[1L], ":"), figures
        )
      )
    } else {
      sentence(
        paste0(opening, ":"), figures, sized("(%s logits)", abs(cause$size))
      )
    },
    model = switch(cause$aspect,
      mean = c("Give", if (several) "each item" else "it", "its own level"),
      shares = sprintf(
        "Give %s own thresholds", if (several) "them their" else "it its"
      ),
      drift = sprintf(
        "Let %s change", if (several) "the levels" else "its level"
      )
    )
  )
}

level_figures <- function(cause) {
  fault <- cause$worst
  both <- c(fault$observed, fault$expected)
  as_shares <- fault$binary || cause$aspect == "shares"
  score <- cause$lowest + if (cause$aspect == "shares") fault$at - 1L else 1L
  c(
    if (cause$aspect == "drift") {
      sprintf(
        "where %s is %s,", cause$occasions$name %||% "the repeat",
        in_words(as_text(cause$occasions$values[[fault$at]]), 4L, "or")
      )
    },
    if (as_shares) {
      sprintf(
        "%.0f%% score %d where %.0f%% are expected", 100 * both[1L], score,
        100 * both[2L]
      )
    } else {
      both <- format_fixed(both + cause$lowest, 2L)
      sprintf("the mean is %s where %s is expected", both[1L], both[2L])
    }
  )
}

level_terms <- function(draft, causes) {
  Reduce(function(draft, cause) {
    term <- switch(cause$aspect,
      mean = own_level_term, shares = own_thresholds, drift = drift_terms
    )
    term(draft, cause)
  }, causes, draft)
}

own_level_term <- function(draft, cause) {
  if (length(cause$members) > 1L) {
    return(add_group_term(draft, cause$part, draft$variables$item))
  }
  draft <- add_indicator(draft, paste0("level_", cause$members), cause$members)
  add_effects(draft, cause$part, draft$added)
}

# Each occasion gets a level, so that only the item's own change is set apart.
drift_terms <- function(draft, cause) {
  occasion <- cause$occasions$name
  if (is.null(occasion)) {
    return(leave_out(draft, cause, "the model's data have no variable for the
                                    occasions; keep it with bf(unused = )"))
  }
  item <- cause$members
  has_occasion <- occasion %in% carrier_variables(draft, cause$part)
  for (values in cause$occasions$values[-1L]) {
    when <- is_among(occasion, values)
    name <- paste(occasion, as_text(values[1L]), sep = "_")
    if (!has_occasion) {
      draft <- add_column(draft, name, call("as.numeric", when))
      draft <- add_effects(draft, cause$part, draft$added)
    }
    if (length(item) == 1L) {
      draft <- add_column(
        draft, paste("drift", item, name, sep = "_"),
        call("as.numeric", call("&", is_item(draft, item), when))
      )
      draft <- add_effects(draft, cause$part, draft$added)
    }
  }
  if (length(item) == 1L) {
    return(draft)
  }
  add_group_term(draft, cause$part, paste0(draft$variables$item, ":", occasion))
}

# One item gets thresholds of its own while the others share theirs, or else
# all do.
own_thresholds <- function(draft, cause) {
  item <- draft$variables$item
  alone <- length(cause$members) == 1L && length(
    threshold_variables(draft)
  ) == 0L
  if (!alone && !grepl(":", item, fixed = TRUE)) {
    return(with_thresholds_by(draft, item))
  }
  draft <- add_column(draft, "steps", if (alone) {
    call("ifelse", is_item(draft, cause$members), cause$members, "others")
  } else {
    data_column(item)
  })
  with_thresholds_by(draft, draft$added)
}
