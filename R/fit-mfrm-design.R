# What the parts of a many-facet fit share: its settings, where the core keeps
# its parameters, and checks that an object is one.

# In the order of irt::mfrm::Status.
mfrm_statuses <- c("converged", "no maximum", "unfinished")

# Positions among the core's parameters; see src/core/mfrm/design.h.
parameter_layout <- function(design) {
  n_levels <- length(design$facet)
  list(
    levels = seq_len(n_levels), overall = n_levels + 1L, spread = n_levels + 2L,
    intercepts = n_levels + 2L + seq_len(design$n_scales * design$n_categories)
  )
}

centred_facets <- function(design) {
  anchored <- design$facet[!is.na(design$anchor)]
  setdiff(design$facet, c(anchored, design$floating_facet))
}

anchored_persons <- function(ratings, config) {
  !is.na(config$person_anchor %||% rep(NA, length(ratings$persons)))
}

mfrm_settings <- function(config, method = config$method) {
  rule <- if (method == "MML") normal_quadrature(config$quad_points)
  list(nodes = rule$nodes, weights = rule$weights, maxit = config$maxit)
}

# The Gauss-Hermite rule for the standard normal. The weights come from the
# polynomials, since eigenvectors would lose the smallest in rounding.
normal_quadrature <- function(n) {
  jacobi <- matrix(0, n, n)
  jacobi[row(jacobi) == col(jacobi) + 1L] <- sqrt(seq_len(n - 1L))
  nodes <- eigen(jacobi, symmetric = TRUE, only.values = TRUE)$values
  polynomials <- cbind(1, nodes, matrix(0, n, n - 2L))
  for (k in 2:(n - 1L)) {
    polynomials[, k + 1L] <-
      (nodes * polynomials[, k] - sqrt(k - 1) * polynomials[, k - 1L]) / sqrt(k)
  }
  list(nodes = nodes, weights = 1 / rowSums(polynomials^2))
}

# The mfrmr package also gives its fits the class `mfrm_fit`.
is_own_mfrm <- function(fit) {
  inherits(fit, "irtcheck_mfrm")
}

check_mfrm <- function(fit, arg = rlang::caller_arg(fit)) {
  if (!inherits(fit, "mfrm_fit")) {
    abort_argument(arg, "a result of `fit_mfrm()`", fit)
  }
  fit
}

check_own_mfrm <- function(fit, purpose) {
  if (!is_own_mfrm(fit)) {
    abort_irt(c(
      "A fit made by {.pkg mfrmr} cannot be used {purpose}.",
      i = "Fit the ratings with {.fn irtcheck::fit_mfrm}."
    ))
  }
  fit
}

# Returns the facet's name as the fit spells it.
check_facet <- function(x, facets, arg = rlang::caller_arg(x)) {
  found <- match_facets(check_string(x, arg), facets)
  if (is.na(found)) {
    abort_irt(c(
      "{.arg {arg}} is {.val {x}}, but there is no such facet.",
      i = "The facet{?s} {?is/are} {.val {facets}}."
    ), class = "irtcheck_argument_error")
  }
  found
}

# Letter case counts only between facets that differ in nothing else.
match_facets <- function(names, facets) {
  lower <- tolower(facets)
  lower[lower %in% lower[duplicated(lower)]] <- NA
  exact <- match(names, facets)
  facets[ifelse(is.na(exact), match(tolower(names), lower, NA, NA), exact)]
}

mfrm_facets <- function(fit) {
  if (is_own_mfrm(fit)) names(fit$ratings$levels) else fit$config$facet_names
}

# ------------------------------------------------------------------------------
# Levels and persons whose estimates the user fixes.

# `anchor` has one value per level, numbered through all facets, and NA where
# there is no anchor. `person_anchor` is the same for persons, if any has one.
read_anchors <- function(anchors, ratings, person_column) {
  labels <- c(list(Person = ratings$persons), ratings$levels)
  codes <- c(list(Person = ratings$person), ratings$level)
  values <- lapply(labels, function(x) rep(NA_real_, length(x)))
  if (!is.null(anchors)) {
    anchors <- check_anchors(anchors, names(labels), person_column)
    for (facet in unique(anchors$Facet)) {
      given <- anchors[anchors$Facet == facet, ]
      levels <- as_text(labels[[facet]])
      check_anchor_levels(given$Level, levels, codes[[facet]], facet)
      values[[facet]] <- given$Anchor[match(levels, given$Level)]
    }
  }
  c(
    list(anchor = unlist(values[-1L], use.names = FALSE)),
    if (!all(is.na(values$Person))) list(person_anchor = values$Person)
  )
}

check_anchors <- function(anchors, facets, person_column) {
  check_columns(anchors, c("Facet", "Level", "Anchor"))
  if (!is.numeric(anchors$Anchor) || !all(is.finite(anchors$Anchor))) {
    abort_irt("Column {.field Anchor} of {.arg anchors} must hold finite
               numbers. Remove the rows of levels that are to be estimated.")
  }
  anchors <- unique(data.frame(
    Facet = anchored_facets(as.character(anchors$Facet), facets, person_column),
    Level = trim_spaces(as_text(plain_labels(anchors$Level))),
    Anchor = as.double(anchors$Anchor)
  ))
  twice <- anchors$Level[duplicated(anchors[c("Facet", "Level")])]
  if (length(twice) > 0L) {
    abort_irt("{.arg anchors} gives several values for
               {.val {some_of(twice)}}. Keep one.")
  }
  anchors
}

anchored_facets <- function(names, facets, person_column) {
  found <- match_facets(names, union(facets, person_column))
  unknown <- unique(names[is.na(found)])
  if (length(unknown) > 0L) {
    abort_irt("{.arg anchors} names {.val {unknown}}, but only levels of
               {.val {facets}} can be anchored.")
  }
  replace(found, found == person_column, "Person")
}

# A bank of anchors may hold more raters than took part, but one must have.
check_anchor_levels <- function(anchored, levels, codes, facet) {
  absent <- setdiff(anchored, levels[unique(codes)])
  if (length(absent) == length(anchored)) {
    abort_irt(c(
      "No anchored level of {.field {facet}} has a rating:
       {.val {some_of(absent)}}.",
      i = "The data have {.val {some_of(levels)}}."
    ))
  }
  if (length(absent) > 0L) {
    warn_irt("These anchors of {.field {facet}} have no rating, and so no
              effect: {.val {some_of(absent)}}.")
  }
}
