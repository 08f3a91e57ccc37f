# A model in which some persons answer otherwise than the items say.
#
# Each person has one of several ways of answering, and each way belongs to a
# class. A way is named by its class, a slash, and what tells it from the
# others:
#
# regular   as the items say, or with the lowest or highest score on all
# soft      the same, but more or less consistently, with a mild liking for the
#           ends or the middle, or better or worse on the later items. Real
#           persons differ so, and that must not pass for a class below.
# random    each category with equal chances
# straight  one answer throughout, in the direction that the items were given in
# speeded   regular up to some item, and from there on with 0 or by guessing
# ends      with only the ends of the scale, and perhaps its middle
# agree     towards the top, also on the items that were reversed
#
# Beyond the first two, the factors of sets are averaged out item by item.

# The `weights` of the ways, the items in the `order` in which they were given,
# those that are `reversed`, and who was `kept` to estimate the items from.
new_respondents <- function(order, reversed, weights = c("regular/" = 1),
                            kept = TRUE) {
  new_record(list(
    order = order, reversed = reversed, weights = weights, kept = kept
  ), "respondents")
}

class_of_way <- function(ways) {
  sub("/.*", "", ways)
}

without_classes <- function(respondents, classes) {
  weights <- respondents$weights
  weights <- weights[!class_of_way(names(weights)) %in% classes]
  with_fields(respondents, weights = weights / sum(weights))
}

# What all ways need. `log_lik(model)` gives nodes x persons for these
# responses. The `scores` and the probabilities `p`, nodes x items x scores,
# have the items in the order given, and so has each one's `top` score.
answer_setting <- function(model, responses, respondents, nodes) {
  model <- as_model_with_terms(model)
  persons <- core_persons(model, responses)
  scores <- known_scores(responses$scores, model$items)
  order <- match(
    intersect(respondents$order, colnames(scores)), colnames(scores)
  )
  p <- over_factors(model$items, factor_spread(model), function(items) {
    category_probabilities(items, nodes)
  })
  log_lik <- function(model) {
    log_lik <- terms_log_lik_at(model, scores, persons, nodes)
    replace(log_lik, !is.finite(log_lik), -1e4)
  }
  list(
    model = model, log_lik = log_lik, regular = log_lik(model),
    scores = scores[, order, drop = FALSE], p = p[, order, , drop = FALSE],
    possible = possible_scores(model$items)[order, , drop = FALSE],
    top = score_range(model$items)$highest[order],
    reversed = colnames(scores)[order] %in% respondents$reversed
  )
}

# For each way of these `classes` that the items allow, `visit(log_lik, way)`.
# That is nodes x persons, or one value for each person where ability plays no
# part.
visit_ways <- function(setting, classes, visit) {
  makers <- list(
    regular = regular_ways, soft = soft_ways, random = random_ways,
    straight = straight_ways, speeded = speeded_ways, ends = ends_ways,
    agree = agreeing_ways
  )
  found <- list()
  for (class in intersect(names(makers), classes)) {
    makers[[class]](setting, function(way, log_lik) {
      way <- paste0(class, "/", way)
      found[[way]] <<- visit(log_lik, way)
    })
  }
  found
}

# ------------------------------------------------------------------------------
# The ways. Each function hands them to `give(way, log_lik)`.

regular_ways <- function(setting, give) {
  give("", setting$regular)
  give("floor", only_pattern(setting, 0L * setting$top))
  give("ceiling", only_pattern(setting, setting$top))
}

only_pattern <- function(setting, scores) {
  differs <- t(setting$scores) != scores
  ifelse(colSums(differs, na.rm = TRUE) == 0L, 0, -Inf)
}

soft_ways <- function(setting, give) {
  factors <- c(blurred = 0.5, sharp = 1.25, rigid = 2)
  for (way in names(factors)) {
    give(way, setting$log_lik(scale_logits(setting$model, factors[[way]])))
  }
  # A test's later part may measure something else, which is no lack of time.
  n <- length(setting$top)
  steps <- (col(setting$possible) - 1L) / sqrt(setting$top)
  for (first in if (n >= fewest_to_speed) ceiling(c(0.5, 0.75) * n)) {
    for (shift in c(-1.2, 1.2)) {
      weights <- exp(shift * steps * (seq_len(n) > first))
      give(paste("later", first, shift), weighted_log_lik(setting, weights))
    }
  }
  if (has_inner_categories(setting)) {
    likings <- list(
      ends = c(3, 1), far = c(9, 1), inner = c(1 / 3, 1), middle = c(1, 2.5)
    )
    for (way in names(likings)) {
      weights <- by_place(setting, likings[[way]][1L], likings[[way]][2L], 1)
      give(way, weighted_log_lik(setting, weights))
    }
  }
}

scale_logits <- function(model, factor) {
  scaled <- function(x, own) replace(x, own, lapply(x[own], `*`, factor))
  model$items <- scaled(model$items, c("intercepts", "slopes"))
  model$terms <- scaled(model$terms, c("a_set", "a_pair", "dif"))
  model
}

random_ways <- function(setting, give) {
  give("", rowSums(blind_log_lik(setting, setting$possible)))
}

# Persons x items, for answers by these `weights` of items x scores alone.
blind_log_lik <- function(setting, weights) {
  scores <- setting$scores
  log_p <- log(weights / rowSums(weights))[
    cbind(c(col(scores)), c(scores) + 1L)
  ]
  matrix(replace(log_p, is.na(log_p), 0), nrow(scores))
}

# The same for the items' probabilities times such `weights`, as nodes x
# persons.
weighted_log_lik <- function(setting, weights) {
  p <- setting$p * rep(weights, each = nrow(setting$p))
  table_log_lik(p / c(rowSums(p, dims = 2L)), setting$scores)
}

# Nodes x persons, over some `items`.
table_log_lik <- function(p, scores, items = TRUE) {
  table <- matrix(log(pmax(p[, items, ], 1e-300)), nrow(p))
  cpp_sum_picked(table, scores[, items, drop = FALSE])
}

is_keyed_both_ways <- function(setting) {
  min(sum(setting$reversed), sum(!setting$reversed)) >= 2L
}

# The answer that each score was given as: items x scores.
answers_as_given <- function(setting) {
  score <- col(setting$possible) - 1L
  ifelse(setting$reversed[row(score)], setting$top - score, score)
}

# Where all items run one way, the lowest answer throughout is just the floor.
straight_ways <- function(setting, give) {
  top <- stats::quantile(setting$top, 0.75, type = 1L, names = FALSE)
  if (mean(setting$top >= top - 1L) < 0.9 || any(setting$top > top)) {
    return()
  }
  answers <- if (any(setting$reversed)) 0:top else seq_len(top - 1L)
  for (answer in answers) give(answer, only_answer(setting, answer, top))
}

only_answer <- function(setting, answer, top = setting$top) {
  only_pattern(setting, ifelse(setting$reversed, top - answer, answer))
}

fewest_to_speed <- 8L
fewest_to_guess <- 5L

# Who stops sooner cannot be told from one who is less able, nor one who misses
# a single item from its difficulty.
speeded_ways <- function(setting, give) {
  n <- length(setting$top)
  if (n < fewest_to_speed) {
    return()
  }
  stops <- ceiling(0.4 * n):(n - 2L)
  stops <- stops[evenly_spaced(length(stops), 12L)]
  zero <- col(setting$possible) == 1L
  tails <- list(zero = zero, guess = setting$possible)
  if (all(setting$top == 1L)) tails$choice <- ifelse(zero, 0.78, 0.22)
  tails <- lapply(tails, blind_log_lik, setting = setting)
  reached <- 0
  for (k in seq_along(stops)) {
    item <- stops[k]
    further <- (c(0L, stops)[k] + 1L):item
    reached <- reached + table_log_lik(setting$p, setting$scores, further)
    # Any answer to a few rating items may be meant, as by one who misreads
    # them.
    few <- n - item < fewest_to_guess && any(setting$top > 1L)
    for (tail in setdiff(names(tails), if (few) "guess")) {
      rest <- rowSums(tails[[tail]][, -seq_len(item), drop = FALSE])
      give(paste(tail, item), reached + rep(rest, each = nrow(reached)))
    }
  }
}

has_inner_categories <- function(setting) {
  sum(setting$top >= 2L) >= 5L
}

# Items x scores: a weight for the `ends`, the `middle` and the `other` scores.
by_place <- function(setting, ends, middle, other) {
  score <- col(setting$possible) - 1L
  ifelse(
    score == 0L | score == setting$top, ends,
    ifelse(2L * score == setting$top, middle, other)
  )
}

ends_ways <- function(setting, give) {
  if (!has_inner_categories(setting)) {
    return()
  }
  has_others <- stats::median(setting$top) %in% seq(4L, 50L, by = 2L)
  for (middle in c(0.01, if (has_others) c(0.25, 1, 4))) {
    give(middle, weighted_log_lik(setting, by_place(setting, 1, middle, 0.01)))
  }
}

agreeing_ways <- function(setting, give) {
  if (!is_keyed_both_ways(setting)) {
    return()
  }
  share <- answers_as_given(setting) / setting$top
  for (pull in c(3, 6)) {
    give(pull, weighted_log_lik(setting, exp(pull * pmin(share, 1))))
  }
  agrees <- setting$possible * ifelse(share > 0.5, 1, 0.02)
  give("any", rowSums(blind_log_lik(setting, agrees)))
  give("top", only_answer(setting, setting$top))
}

# ------------------------------------------------------------------------------
# Persons under such a model.

# Persons are taken in blocks of this many, for each way has a table of them.
persons_per_block <- 10000L

# Nodes x persons: the `log_lik` over all ways. Classes x persons: what each
# adds to the likelihood under the `prior`, which is nodes x persons, as
# `classes`. Their logs lack each person's `scale`.
mixed_likelihood <- function(setting, respondents, prior) {
  weights <- respondents$weights
  scale <- likelihood_scale(setting)
  mixed <- 0
  each <- visit_ways(setting, class_of_way(
    names(weights)
  ), function(log_lik, way) {
    if (way %in% names(weights)) {
      own <- weights[[way]] * at_nodes(log_lik, scale, nrow(prior))
      mixed <<- mixed + own
      colSums(own * prior)
    }
  })
  list(
    log_lik = log(mixed) + rep(scale, each = nrow(prior)), scale = scale,
    classes = rowsum(do.call(rbind, each), class_of_way(names(each)))
  )
}

# For each person, a log-likelihood near which those of all ways lie.
likelihood_scale <- function(setting) {
  random <- rowSums(blind_log_lik(setting, setting$possible))
  pmax(row_maxima(t(setting$regular)), random)
}

at_nodes <- function(log_lik, scale, n_nodes) {
  if (is.matrix(log_lik)) {
    return(cpp_scaled_likelihoods(log_lik, scale))
  }
  flat <- cpp_scaled_likelihoods(t(log_lik), scale)
  matrix(flat, n_nodes, length(flat), byrow = TRUE)
}

# For each person: `theta` and `se`, the `log_lik`, and as persons x classes the
# probabilities `p`.
respondent_posterior <- function(model, responses, respondents) {
  model <- as_model_with_terms(model)
  model <- with_enough_nodes(model, core_persons(model, responses)) %||% model
  nodes <- model$population$nodes
  rows <- seq_along(responses$persons)
  blocks <- lapply(split(
    rows, (rows - 1L) %/% persons_per_block
  ), function(own) {
    found <- trait_posterior(model, keep_persons(responses, own), respondents)
    p <- t(found$classes)
    figures <- posterior_moments(nodes, found$log_lik + log(found$priors))
    cbind(
      do.call(cbind, figures), log(rowSums(p)) + found$scale, p / rowSums(p)
    )
  })
  all <- do.call(rbind, unname(blocks))
  all[rowSums(!is.na(responses$scores)) == 0L, -3L] <- NA
  list(
    theta = unname(all[, 1L]), se = unname(all[, 2L]), log_lik = all[, 3L],
    p = all[, -(1:3), drop = FALSE]
  )
}

# A check has no replicates of such classes, so it is of the regular persons.
regular_fit <- function(fit) {
  if (is.null(fit[["respondents"]])) {
    return(fit)
  }
  aside <- !fit$respondents$kept
  inform_irt("This model has persons who answer in another way. The check is of
              the others, and leaves out {sum(aside)}.")
  fit$responses$scores[aside, ] <- NA
  fit$respondents <- NULL
  fit
}
