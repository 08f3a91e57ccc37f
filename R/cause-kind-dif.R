# An item that works differently for equally able persons of different groups.

kind_dif <- function() {
  new_kind(
    "Differential item functioning",
    harm = 4, checks = "DIF", shows_in = character(), figure = "dif",
    propose = propose_dif, prune = prune_dif, price = dif_price,
    read = function(reading) {
      c(uniform_causes(reading), crossing_causes(reading))
    },
    read_draws = dif_in_draws, in_plan = with_dif_of, ignoring = ignoring_dif,
    brms_term = dif_brms_terms,
    words = dif_words, remedy = dif_step_by_group, remedy_rank = 10
  )
}

dif_choices <- function(search) {
  length(search$labels) * length(search$covariates)
}

dif_price <- function(plan, search) {
  Map(function(items, covariate) {
    df <- max(length(covariate$contrasts), 1L)
    length(items) * mean_design_effect(covariate) *
      chance_price(dif_choices(search), df, chance_share * 0.75)
  }, plan$dif, search$covariates)
}

with_dif <- function(plan, name, items) {
  plan$dif[[name]] <- items
  plan
}

# By item, the score test of DIF in its level, or else in its slope.
dif_score_squares <- function(covariate, trial, residuals, uniform) {
  z <- trial$responses$design[, covariate$contrasts, drop = FALSE]
  by <- cbind(1, 1, z, if (!uniform) z)
  of <- c(1:2, rep(if (uniform) 1L else 1:2, each = ncol(z)))
  vapply(seq_len(ncol(residuals$mean)), function(item) {
    score_square(residuals, item, by, of, ncol(z))
  }, 1)
}

# Those that the model can hold.
modelled_covariates <- function(search) {
  Filter(function(covariate) length(covariate$contrasts), search$covariates)
}

propose_dif <- function(trial, search, residuals) {
  unlist(recursive = FALSE, lapply(modelled_covariates(search), function(by) {
    squares <- dif_score_squares(by, trial, residuals, uniform = TRUE)
    lapply(utils::head(order(-squares), 2L), function(item) {
      items <- union(trial$plan$dif[[by$name]], search$labels[item])
      new_proposal(with_dif(trial$plan, by$name, items), squares[item])
    })
  }))
}

# For each item with DIF: its `covariate`, the `item`, and the `plan` without.
dif_terms <- function(plan) {
  unname(Map(function(name, item) {
    list(
      covariate = name, item = item,
      plan = with_dif(plan, name, setdiff(plan$dif[[name]], item))
    )
  }, rep(names(plan$dif), lengths(plan$dif)), unlist(plan$dif)))
}

prune_dif <- function(trial, search) {
  lapply(dif_terms(trial$plan), `[[`, "plan")
}

uniform_causes <- function(reading) {
  search <- reading$search
  lapply(dif_terms(reading$trial$plan), function(term) {
    without <- needed_trial(term$plan, reading$trial, search)
    by <- search$covariates[[term$covariate]]
    p <- term_p(
      reading$trial, without, ncol(by$z), dif_choices(search),
      mean_design_effect(by)
    )
    dif_cause(term$item, by, p, without, search, TRUE)
  })
}

# DIF in an item's slope is rare, and no term holds it.
crossing_causes <- function(reading) {
  search <- reading$search
  trial <- reading$trial
  unlist(recursive = FALSE, lapply(modelled_covariates(search), function(by) {
    squares <- dif_score_squares(by, trial, reading$residuals, uniform = FALSE)
    p <- dif_choices(search) * stats::pchisq(
      squares / search$price_factor / mean_design_effect(by, FALSE),
      length(by$contrasts), lower.tail = FALSE
    )
    found <- p < rare_share & !search$labels %in% trial$plan$dif[[by$name]]
    unname(Map(function(item, p) {
      dif_cause(item, by, p, trial, search, FALSE)
    }, search$labels[found], p[found]))
  }))
}

# The size is on the scale of dif_test()'s `effect`, whatever the family.
dif_cause <- function(item, by, p, without, search, uniform) {
  searched <- replace(by, c("z", "group"), list(
    by$z[search$rows, , drop = FALSE], by$group[search$rows]
  ))
  effect <- or_unknown(unknown = NULL, {
    source <- trial_source(without, search)
    effects <- item_effects(
      source, item, searched, source$method, search$execution
    )
    if (length(effects) > 0L) summarise_effect(effects[[1L]], by$levels)
  })
  new_cause(
    "dif", item, effect$effect %||% NA_real_, p,
    covariate = by$name, uniform = uniform, harder_for = effect$harder_for,
    by_groups = !is.null(by$levels)
  )
}

ignoring_dif <- function(cause, reading) {
  trial <- reading$trial
  if (!cause$uniform) {
    return(without_item(trial$irt_model, cause$members))
  }
  others <- setdiff(trial$plan$dif[[cause$covariate]], cause$members)
  plan <- with_dif(trial$plan, cause$covariate, others)
  needed_trial(plan, trial, reading$search)$irt_model
}

# ------------------------------------------------------------------------------
# In posterior draws: the items that dif_test() flags, if they are also as clear
# as the search asks of a term.

dif_in_draws <- function(view) {
  covariates <- view$covariates
  if (length(covariates) == 0L) {
    return(NULL)
  }
  dif <- view$dif[view$dif$covariate %in% names(covariates), ]
  artificial <- artificial_dif(view)[dif$covariate]
  effect <- pmax(abs(dif$effect) - artificial, 0)
  price <- function(share) {
    view$price_factor * chance_price(nrow(dif), 1L, share)
  }
  crossing <- unlist(lapply(covariates, function(covariate) {
    n <- ncol(covariate$z)
    excess_squares(view$sums[[dif_output(covariate)]], 2L * n, n + seq_len(n))
  }))
  uniform <- dif$flagged &
    !((effect / dif$se)^2 < price(chance_share)) %in% TRUE
  found <- uniform |
    is_flagged(dif$p_slope) & crossing > price(rare_share) & artificial < 0.1
  lapply(unname(which(found)), function(row) {
    new_cause(
      "dif", dif$item[row], dif$effect[row],
      if (uniform[row]) dif$p_adj[row] else dif$p_slope[row],
      covariate = dif$covariate[row], uniform = uniform[[row]],
      harder_for = dif$harder_for[row],
      by_groups = !is.null(covariates[[dif$covariate[row]]]$levels)
    )
  })
}

# By covariate, the logits that may be no DIF. Where sets or slopes are lacking,
# equal totals do not make groups of unequal ability alike.
artificial_dif <- function(view) {
  rows <- view$source$rows
  given <- !is.na(rows$score)
  mean_score <- group_means(rows$score[given], rows$person[given])
  lacking <- length(view$sets) > 0L || any(view$slopes$odd) ||
    !is.null(attr(view$slopes, "p"))
  vapply(result_info(view$dif)$covariates, function(covariate) {
    gap <- c(covariate$gap$total, 0)[1L] / length(rows$items)
    0.4 * lacking * gap / stats::sd(mean_score)
  }, 1)
}

with_dif_of <- function(plan, cause) {
  items <- c(plan$dif[[cause$covariate]], if (cause$uniform) cause$members)
  with_dif(plan, cause$covariate, unique(items))
}

# The groups may also differ in ability, or that would pass for DIF.
dif_brms_terms <- function(draft, causes) {
  for (cause in causes) {
    name <- cause$covariate
    if (!cause$uniform) {
      draft <- leave_out(draft, cause, "DIF in a slope has no term")
      next
    }
    in_model <- name %in% carrier_variables(draft, cause$part)
    draft <- with_covariate(draft, name)
    contrasts <- contrast_code(
      draft$data[[name]], name, draft$covariates[[name]]
    )
    for (label in names(contrasts)) {
      if (!in_model) {
        draft <- add_column(draft, label, contrasts[[label]])
        draft <- add_effects(draft, cause$part, draft$added)
      }
      draft <- add_column(
        draft, paste("dif", cause$members, label, sep = "_"),
        call("*", call("(", is_item(draft, cause$members)), contrasts[[label]])
      )
      draft <- add_effects(draft, cause$part, draft$added)
    }
  }
  draft
}

dif_words <- function(cause, about) {
  list(
    text = sentence(
      cause$members, "shows differential item functioning (DIF):",
      if (cause$uniform) {
        c(
          "among persons of the same standing, high scores on it",
          dif_direction(cause)
        )
      } else {
        c("how well it tells persons apart depends on", cause$covariate)
      }
    ),
    review = "See whether its content is fair to all.",
    model = if (cause$uniform) c("Let its level differ by", cause$covariate),
    instead = if (cause$by_groups) {
      sentence("split it by", cause$covariate, "so that each group has its own")
    } else {
      "drop it."
    }
  )
}

dif_direction <- function(cause) {
  if (is.na(cause$size)) {
    return(c("depend on", cause$covariate))
  }
  c(
    "are rarer where", cause$covariate, "is", cause$harder_for,
    sized(
      if (cause$by_groups) "(by %s logits)" else "(by %s logits for each SD)",
      abs(cause$size)
    )
  )
}

dif_step_by_group <- function(state, remedy) {
  value <- dif_covariate(state, remedy$covariate)
  if (is_numeric_covariate(value)) {
    return(drop_step(state, remedy))
  }
  item <- remedy$members
  scores <- state$responses$scores[, item]
  design <- factor_design(value)
  split <- vapply(seq_along(design$levels), function(level) {
    replace(scores, !design$group %in% level, NA)
  }, scores)
  colnames(split) <- paste(item, design$levels, sep = "_")
  lost <- sum(!is.na(scores) & is.na(design$group))
  answered <- colSums(!is.na(split)) > 0L
  split <- split[, answered, drop = FALSE]
  state <- replace_items(
    state, item, split,
    lapply(design$levels[answered], rlang::set_names, remedy$covariate)
  )
  note_change(state, remedy, "split", item, sentence(
    "Split", item, "by", remedy$covariate, "into", in_words(colnames(split)),
    if (lost > 0L) {
      sprintf("(missing for %s in no such group)", count_of(lost, "person"))
    }
  ))
}

dif_covariate <- function(state, name) {
  value <- state$responses$covariates[[name %||% ""]]
  if (is.null(value) && isTRUE(name %in% names(state$source$data))) {
    value <- covariate_values(state$source, name)[[1L]]
  }
  with_codes_as_groups(value, name) %||% abort_irt(c(
    "The remedy for DIF needs the covariate {.field {name}}, which {.arg x} does
     not hold.",
    i = "Give it as {.arg by}, as you did to find the causes."
  ), class = "irtcheck_argument_error")
}
