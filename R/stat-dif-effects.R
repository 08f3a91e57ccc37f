# The size of each item's DIF.
#
# In the Rasch family, making an item harder by d logits multiplies the chance
# of its score k, given the total, by exp(-k d). So d is the coefficient of a
# multinomial regression whose offsets are the fit's own probabilities. The
# total is that of the anchors, and of the item itself.

# The `table` of effects, those of several groups `by_level`, and for each freed
# item what they come to in `points`.
dif_effects <- function(source, steps, covariate, method, execution) {
  anchors <- setdiff(source$rows$items, steps$freed)
  estimate <- function(items, narrowed) {
    item_effects(narrowed, items, covariate, method, execution)
  }
  freed <- lapply(steps$freed, function(item) {
    estimate(item, narrow_source(
      source, c(anchors, item), !is.na(covariate$group), covariate
    ))
  })
  freed <- unlist(freed, recursive = FALSE)
  effects <- c(estimate(anchors, steps$anchors), freed)
  table <- lapply(effects, summarise_effect, covariate$levels)
  list(
    table = tibble::tibble(item = names(effects), do.call(rbind, table)),
    by_level = if (length(covariate$levels) > 2L) {
      do.call(rbind, unname(
        Map(level_effects, effects, names(effects), list(covariate$levels))
      ))
    },
    points = Reduce(`+`, lapply(freed, `[[`, "points"), 0)
  )
}

# For each item that can have one: the contrasts' `difficulty`, its
# `covariance`, and the `points` by which that lowers the mean score.
item_effects <- function(source, items, covariate, method, execution) {
  rows <- source$rows
  means <- fitted_probabilities(source, method, execution)
  p <- means$p
  k <- seq_len(ncol(p)) - 1L
  variance <- drop(p %*% k^2 - (p %*% k)^2)
  of_person <- sum_by(variance, rows$person, length(rows$persons))
  share <- variance / of_person[rows$person]
  n_answers <- tabulate(rows$item[!is.na(rows$score)], length(rows$items))
  rank <- dif_weights(means$layout, covariate)$rank[rows$person]
  counted <- which(!is.na(rows$score) & !is.na(rank) & variance > 0)
  by_item <- split(counted, rows$items[rows$item[counted]])
  lapply(by_item[intersect(items, names(by_item))], function(own) {
    effect <- fit_tilt(
      rows$score[own], p[own, , drop = FALSE],
      covariate$z[rows$person[own], , drop = FALSE], rank[own]
    )
    # An item's own response moves the total, or the ability, by this much.
    leverage <- stats::weighted.mean(share[own], variance[own])
    if (method != "conditional") {
      effect$difficulty <- effect$difficulty / (1 - leverage)
      effect$covariance <- effect$covariance / (1 - leverage)
    }
    item <- rows$item[own[1L]]
    effect$covariance <- effect$covariance *
      (design_effects(covariate, rows$items[item]) %||% 1)[1L]
    spread <- sum(variance[own]) / n_answers[item]
    c(effect, list(points = effect$difficulty * spread / (1 - leverage)))
  })
}

# Rows by scores, the probabilities `p`; and the run's `layout`.
fitted_probabilities <- function(source, method, execution) {
  rows <- source$rows
  means <- mean_outputs(source, probabilities_spec(rows), method, execution)
  list(
    p = matrix(replace(means$p, is.na(means$p), 0), length(rows$score)),
    layout = means$layout
  )
}

probabilities_spec <- function(rows) {
  function(layout) {
    list(
      kind = "probabilities", outputs = "p", n_rows = length(rows$score),
      n_units = length(rows$score) * max(layout$n_categories), units = "rows"
    )
  }
}

# Newton's method. Each score has a free intercept, and the slope over `rank` is
# free too. A prior with an SD of 10 keeps estimates finite where all of a group
# answered alike.
fit_tilt <- function(score, p, z, rank) {
  x <- cbind(z, rank)
  k <- seq_len(ncol(p)) - 1L
  chosen <- outer(score, k, `==`)
  beta <- numeric(ncol(x) + length(k))
  for (iteration in seq_len(50L)) {
    logits <- outer(drop(x %*% beta[seq_len(ncol(x))]), k) +
      rep(beta[-seq_len(ncol(x))], each = nrow(x))
    tilted <- p * exp(logits)
    tilted <- tilted / rowSums(tilted)
    mean <- drop(tilted %*% k)
    gradient <- c(crossprod(x, score - mean), colSums(chosen - tilted))
    covariance <- solve(
      tilt_information(x, tilted, mean) + diag(0.01, length(beta))
    )
    step <- drop(covariance %*% (gradient - 0.01 * beta))
    beta <- beta + step / max(1, abs(step))
    if (max(abs(step)) < 1e-7) break
  }
  own <- seq_len(ncol(z))
  list(difficulty = -beta[own], covariance = covariance[own, own, drop = FALSE])
}

tilt_information <- function(x, p, mean) {
  centred <- outer(-mean, seq_len(ncol(p)) - 1L, "+")
  mixed <- crossprod(x, p * centred)
  rbind(
    cbind(crossprod(x, x * rowSums(p * centred^2)), mixed),
    cbind(t(mixed), diag(colSums(p)) - crossprod(p))
  )
}

# A level that hardly met the item has a variance near the prior's, and is not
# compared.
summarise_effect <- function(effect, levels) {
  n <- length(effect$difficulty)
  if (n == 1L) {
    contrast <- 1
    sides <- levels %||% c("lower", "higher")
    harder_for <- sides[1L + (effect$difficulty > 0)]
  } else {
    difficulty <- c(
      0, replace(effect$difficulty, diag(effect$covariance) > 90, NA)
    )
    ends <- c(which.min(difficulty), which.max(difficulty))
    contrast <- (seq_len(n) == ends[2L] - 1L) - (seq_len(n) == ends[1L] - 1L)
    harder_for <- levels[ends[2L]]
  }
  se <- sqrt(drop(contrast %*% effect$covariance %*% contrast))
  row <- data.frame(effect = sum(contrast * effect$difficulty), se, harder_for)
  if (se > 0 && se < 7) row else row[NA_integer_, ]
}

# Each level's difficulty less the mean of those that met the item.
level_effects <- function(effect, item, levels) {
  met <- c(TRUE, diag(effect$covariance) < 50)
  contrasts <- diag(length(levels)) - rep(met / sum(met), each = length(levels))
  contrasts <- contrasts[met, -1L, drop = FALSE]
  data.frame(
    item, level = levels[met], effect = drop(contrasts %*% effect$difficulty),
    se = sqrt(rowSums((contrasts %*% effect$covariance) * contrasts))
  )
}

# The difference in mean `total` score between the group that scores `lower` and
# the one that scores `higher`, or per SD of a number, and how much of it is due
# to `dif`. `points` is what DIF costs in each contrast.
score_gap <- function(rows, covariate, points) {
  z <- covariate$z[rows$person, , drop = FALSE]
  counted <- which(!is.na(rows$score) & !is.na(z[, 1L]))
  slopes <- vapply(split(counted, rows$item[counted]), function(own) {
    design <- cbind(1, z[own, , drop = FALSE])
    stats::lm.fit(design, rows$score[own])$coefficients[-1L]
  }, numeric(ncol(z)))
  total <- c(0, rowSums(matrix(slopes, ncol(z)), na.rm = TRUE))
  ends <- c(which.min(total), which.max(total))
  sides <- covariate$levels %||% c("lower", "higher")
  list(
    lower = sides[ends[1L]], higher = sides[ends[2L]],
    total = diff(total[ends]),
    dif = -diff(c(0, rep_len(points, ncol(z)))[ends])
  )
}
