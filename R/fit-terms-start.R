# Where the search for a model with terms starts: from the items' correlations,
# from a nearby model, and at the anchors.

# Ability is standard normal here, but for the Rasch family in logits.
starting_model <- function(responses, family, request, nearby = NULL) {
  scores <- responses$scores
  labels <- colnames(scores)
  among <- function(by_contrast) {
    vapply(by_contrast, function(x) labels %in% unlist(x), nzchar(labels))
  }
  dif <- ifelse(among(request$dif) | among(request$bundles), 0, NA_real_)
  contrasts <- request$contrasts
  contrasts$mean <- contrasts$log_sd <- numeric(nrow(contrasts))
  terms <- new_terms(labels, sets_among(request$sets, labels), contrasts, dif)
  terms[c("set_ridge", "bundles", "own_dif")] <-
    list(request$set_ridge, request$bundles, among(request$dif))
  guess <- guess_items(scores, family, terms$sets, request$anchors)
  terms[c("a_set", "a_pair")] <- guess[c("a_set", "a_pair")]
  model <- new_model(
    family, guess$items, normal_population(0, guess$sd),
    score_coding(responses),
    terms = terms
  )
  if (!is.null(nearby)) model <- start_near(model, as_model_with_terms(nearby))
  if (!is.null(request$anchors)) {
    model <- start_at_anchors(model, request$anchors, rescale = is.null(nearby))
  }
  with_tied_shifts(with_tied_slopes(model))
}

# The `items`, their `a_set` and `a_pair`, and the `sd` of ability.
guess_items <- function(scores, family, sets, anchors) {
  counts <- category_counts(scores)
  loadings <- loadings_beside_anchors(scores, sets, anchors)
  common <- pmin(rowSums(loadings^2), 0.8)
  loadings <- loadings * sqrt(common / pmax(rowSums(loadings^2), 1e-8))
  if (family == "grm") {
    # As for probits, where categories hide about a tenth of a correlation.
    stretch <- 1 / sqrt(1 - 1.1 * common)
    items <- starting_items(scores, graded = TRUE)
    items$intercepts <- items$intercepts * stretch
    slopes <- 1.8 * loadings * stretch
  } else {
    # Exact if the logit is normal among those who gave each score.
    shares <- counts / rowSums(counts)
    distance <- col(shares) - rowSums(shares * col(shares))
    variance <- rowSums(shares * distance^2)
    bend <- if (family == "rsm") 0 else common / (1 - common) / variance
    weights <- starting_weights(scores, shared = family == "rsm")
    items <- from_lowest(item_set(weights - bend * distance^2 / 2))
    slopes <- loadings / (1 - common) / sqrt(pmax(variance, 0.1))
  }
  dimnames(items$intercepts) <- list(colnames(scores), NULL)
  if (has_free_slopes(family)) items$slopes <- slopes[, 1L]
  list(
    items = if (family == "3pl") with_guessing(items) else items,
    a_set = slopes[, 2L], a_pair = slopes[, 3L],
    sd = if (family %in% rasch_models) max(mean(slopes[, 1L]), 0.3) else 1
  )
}

# The guess takes time with the cube of the items, so of many anchors most get
# the loading of the others.
loadings_beside_anchors <- function(scores, sets, anchors, most = 200L) {
  labels <- colnames(scores)
  fixed <- if (!is.null(anchors)) {
    item_labels(anchors$items)[anchors$terms$anchored]
  }
  spare <- which(labels %in% setdiff(fixed, unlist(sets)))
  if (length(spare) <= most) {
    return(guess_loadings(scores, set_members(sets, labels)))
  }
  spare <- spare[-evenly_spaced(length(spare), most)]
  loadings <- matrix(0, length(labels), 3L)
  loadings[-spare, ] <-
    guess_loadings(scores[, -spare], set_members(sets, labels[-spare]))
  loadings[spare, 1L] <- stats::median(loadings[-spare, 1L])
  loadings
}

# Items by the general factor, their set's and their pair's. The general one is
# found from the correlations between sets.
guess_loadings <- function(scores, members) {
  r <- rough_correlations(scores)
  together <- function(code) outer(code, code, `==`) %in% TRUE
  apart <- 1 - diag(nrow(r))
  paired <- together(members$pair)
  general <- leading_loadings(
    r, apart * (1 - 0.99 * (together(members$set) | paired))
  )
  if (sum(sign(general)) < 0) general <- -general
  left <- r - outer(general, general)
  specific <- function(code, weights) {
    loadings <- numeric(nrow(r))
    for (own in split(seq_along(code), code)) {
      found <- leading_loadings(left[own, own], weights[own, own])
      if (sum(found) < 0) found <- -found
      # At 0 the likelihood is level, and the search would stay there.
      loadings[own] <- ifelse(found < 0, -1, 1) * pmax(abs(found), 0.15)
    }
    loadings
  }
  of_set <- specific(members$set, apart * (1 - 0.9 * paired))
  left <- left - outer(of_set, of_set)
  cbind(general, of_set, specific(members$pair, apart), deparse.level = 0L)
}

# As scale() would give them, which is slow for a search of many fits.
rough_correlations <- function(scores) {
  x <- scores[evenly_spaced(nrow(scores), 2000L), , drop = FALSE]
  known <- !is.na(x)
  x <- x - rep(colMeans(x, na.rm = TRUE), each = nrow(x))
  x[!known] <- 0
  products <- crossprod(x)
  n <- crossprod(known)
  sd <- sqrt(diag(products) / pmax(diag(n) - 1, 1))
  unname(products / pmax(tcrossprod(sd), 1e-12) / pmax(n, 10))
}

# Those whose products come nearest to `r`, by weighted least squares.
leading_loadings <- function(r, weights) {
  first <- eigen(r * weights, symmetric = TRUE)
  loadings <- first$vectors[, 1L] * sqrt(max(first$values[1L], 1e-4))
  for (step in seq_len(6L)) {
    best <- (r * weights) %*% loadings / (weights %*% loadings^2 + 1e-3)
    loadings <- pmin(pmax((loadings + drop(best)) / 2, -0.9), 0.9)
  }
  loadings
}

# One slope for a pair, and in a testlet model for any set.
with_tied_slopes <- function(model) {
  terms <- model$terms
  members <- set_members(terms$sets, item_labels(model$items))
  testlets <- model$family %in% rasch_models
  tie <- function(slopes, code, signed) {
    own <- which(!is.na(code) & !terms$anchored_sets)
    sizes <- abs(slopes)
    for (set in split(seq_along(code), code)) {
      fixed <- set[terms$anchored_sets[set]]
      sizes[set] <- mean(sizes[if (length(fixed) > 0L) fixed else set])
    }
    replace(slopes, own, (sizes * ifelse(signed & slopes < 0, -1, 1))[own])
  }
  if (testlets) terms$a_set <- tie(terms$a_set, members$set, FALSE)
  terms$a_pair <- tie(terms$a_pair, members$pair, !testlets)
  with_fields(model, terms = terms)
}

with_tied_shifts <- function(model) {
  terms <- model$terms
  for (bundle in bundle_members(model)) {
    terms$dif[bundle$items, bundle$contrast] <-
      mean(terms$dif[bundle$items, bundle$contrast])
  }
  with_fields(model, terms = terms)
}

# ------------------------------------------------------------------------------
# Taking values from another model.

# The model with the parameters of its items at `rows` from those at `from`.
copy_items <- function(model, rows, other, from) {
  items <- model$items
  given <- subset_items(other$items, from)
  width <- max(ncol(items$intercepts), ncol(given$intercepts))
  widened <- function(x) cbind(x, matrix(-Inf, nrow(x), width - ncol(x)))
  intercepts <- widened(given$intercepts)
  # A binary item is the same in either form.
  converted <- given$graded != items$graded[rows]
  intercepts[converted, 1L] <- if (model$family == "grm") Inf else 0
  items$intercepts <- widened(items$intercepts)
  items$intercepts[rows, ] <- intercepts
  items$slopes[rows] <- given$slopes
  items$lower[rows] <- given$lower
  with_fields(model, items = items)
}

# The model with those items' slopes on the factors that they have in both, and
# the rows that were `copied`. A slope near 0 is no start.
copy_set_slopes <- function(model, rows, other, from, least = 0) {
  ours <- set_members(model$terms$sets, item_labels(model$items))
  theirs <- set_members(other$terms$sets, item_labels(other$items))
  alike <- TRUE
  for (kind in c("set", "pair")) {
    field <- paste0("a_", kind)
    slopes <- other$terms[[field]][from]
    wanted <- !is.na(ours[[kind]][rows])
    own <- wanted & !is.na(theirs[[kind]][from]) & abs(slopes) >= least
    model$terms[[field]][rows[own]] <- slopes[own]
    alike <- alike & own == wanted
  }
  list(model = model, copied = rows[alike])
}

# By item, its row in the `other` model if it is scored alike there, or else NA.
same_items <- function(model, other) {
  labels <- item_labels(model$items)
  mirrored <- function(x) labels %in% names(x$coding$reversed)
  rows <- match(labels, item_labels(other$items))
  if (is.null(other$coding)) {
    return(rows)
  }
  replace(rows, mirrored(model) != mirrored(other), NA)
}

start_near <- function(model, nearby) {
  # One number for each item's possible scores.
  categories <- function(x) {
    drop(possible_scores(x) %*% sqrt(seq_len(ncol(x$intercepts)) + pi))
  }
  from <- same_items(model, nearby)
  rows <- which(categories(model$items) == categories(nearby$items)[from])
  # Shared steps cannot start from two places.
  partial <- model$family == "rsm" && length(rows) < length(from)
  if (model$family != nearby$family || partial) {
    return(model)
  }
  from <- from[rows]
  model <- copy_items(model, rows, nearby, from)
  model <- copy_set_slopes(model, rows, nearby, from, least = 0.05)$model
  model$population <- nearby$population
  terms <- model$terms
  key <- function(contrasts) paste(contrasts$covariate, contrasts$level)
  old <- match(key(terms$contrasts), key(nearby$terms$contrasts))
  for (j in which(!is.na(old))) {
    terms$contrasts[j, c("mean", "log_sd")] <-
      nearby$terms$contrasts[old[j], c("mean", "log_sd")]
    shifts <- nearby$terms$dif[from, old[j]]
    terms$dif[rows, j] <- terms$dif[rows, j] + replace(shifts, is.na(shifts), 0)
  }
  terms$shape <- nearby$terms$shape
  with_fields(model, terms = terms)
}

start_at_anchors <- function(model, anchors, rescale) {
  from <- same_items(model, anchors)
  rows <- which(anchors$terms$anchored[from])
  if (length(rows) == 0L) {
    return(model)
  }
  from <- from[rows]
  if (rescale) model <- on_scale_of(model, rows, anchors, from)
  if (model$family == "rsm") {
    model <- copy_items(
      model, seq_along(model$items$slopes), anchors,
      rep(from[1L], length(model$items$slopes))
    )
  }
  model <- copy_items(model, rows, anchors, from)
  model$terms$anchored[rows] <- TRUE
  held <- anchors$terms$anchored_sets[from]
  slopes <- copy_set_slopes(model, rows[held], anchors, from[held])
  model <- slopes$model
  model$terms$anchored_sets[slopes$copied] <- TRUE
  model
}

# The model on the unit and origin at which its `rows` lie nearest the anchors.
on_scale_of <- function(model, rows, anchors, from) {
  ours <- subset_items(model$items, rows)
  theirs <- subset_items(anchors$items, from)
  middle <- function(x, otherwise) {
    c(stats::na.omit(stats::median(x[is.finite(x)])), otherwise)[1L]
  }
  unit <- min(max(middle(abs(ours$slopes / theirs$slopes), 1), 0.1), 10)
  if (!has_free_slopes(model$family)) unit <- 1
  mean <- middle(item_locations(theirs) - unit * item_locations(ours), 0)
  model$items <- on_standard_scale(model$items, -mean / unit, 1 / unit)
  if (model$family != "grm") model$items <- from_lowest(model$items)
  model$population <- normal_population(mean, unit * model$population$sd)
  model
}
