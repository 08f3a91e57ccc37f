# What a user must know before reading a fit's estimates. fit_mfrm() signals
# these notes, and print() and summary() open with them. Each is a character
# vector of plain text: a headline, and lines of detail.

mfrm_warnings <- function(fit) {
  Filter(length, list(
    irtcheck_subsets_warning = subsets_note(fit),
    irtcheck_convergence_warning = convergence_note(fit),
    irtcheck_identification_warning = identification_note(fit),
    irtcheck_scales_warning = shorter_scales_note(fit)
  ))
}

mfrm_messages <- function(fit) {
  Filter(length, list(
    irtcheck_categories_message = categories_note(fit),
    irtcheck_ranges_message = ranges_note(fit),
    irtcheck_extremes_message = extremes_note(fit)
  ))
}

signal_mfrm_notes <- function(fit) {
  signal <- function(notes, how) {
    for (class in names(notes)) {
      note <- notes[[class]]
      lines <- sprintf("{note[%d]}", seq_along(note))
      how(rlang::set_names(lines, c("", rep("*", length(note) - 1L))), class)
    }
  }
  signal(mfrm_warnings(fit), warn_irt)
  signal(mfrm_messages(fit), inform_irt)
}

count_labels <- function(facet, labels) {
  noun <- if (facet == "Person") "person" else paste(facet, "level")
  sprintf(
    "%s %s%s (%s)", big_number(length(labels)), noun,
    if (length(labels) == 1L) "" else "s", list_labels(labels)
  )
}

subsets_note <- function(fit, most = 8L) {
  subsets <- fit$subsets
  if (nrow(subsets) == 0L) {
    return(NULL)
  }
  shown <- utils::head(subsets, most)
  c(
    "The design falls into disconnected subsets.",
    sprintf(
      "Subset %d: %s and %s, with %s ratings.", shown$Subset,
      mapply(count_labels, shown$Facet1, shown$Levels1),
      mapply(count_labels, shown$Facet2, shown$Levels2),
      big_number(shown$Ratings)
    ),
    if (nrow(subsets) > most) {
      sprintf("See `$subsets` for %d more.", nrow(subsets) - most)
    },
    paste(
      if (fit$config$method == "MML" && all(subsets$Facet1 == "Person")) {
        "They are compared by assuming that their persons are equally able."
      } else {
        "Estimates from different subsets cannot be compared."
      },
      "Link them by shared ratings or by `anchors`."
    )
  )
}

convergence_note <- function(fit) {
  switch(fit$status,
    "no maximum" = c(
      "The fit did not converge, because the likelihood has no maximum.",
      "The scores separate some persons, levels or categories perfectly, so
       their estimates grow without limit and mean nothing.",
      paste0(
        "Merge rare categories or add ratings",
        if (fit$config$method == "JML") ", or use `method = \"MML\"`", "."
      )
    ),
    unfinished = c(
      sprintf("The fit did not converge in %d iterations.", fit$iterations),
      "Do not rely on the estimates. Raise `maxit`, and look for categories or
       levels with very few ratings."
    )
  )
}

# What the search for subsets cannot see, such as a facet that two others
# determine, shows as a singular information.
identification_note <- function(fit) {
  if (!fit$converged) {
    return(NULL)
  }
  levels <- fit$facets$others
  loose <- is.na(levels$SE) & !is.na(levels$Estimate) & !levels$Anchored
  if (any(loose) && nrow(fit$subsets) == 0L) {
    c(
      sprintf(
        "The ratings do not determine the estimates of %s.",
        list_labels(paste(levels$Facet, levels$Level)[loose])
      ),
      "Drop a facet that follows from the others, or give `anchors`."
    )
  } else if (isTRUE(fit$population$SD < 1e-4)) {
    "The persons' SD is estimated as 0: they differ no more than by chance, and
     all get the same estimate."
  }
}

categories_note <- function(fit) {
  categories <- fit$categories
  describe <- function(rows, what) {
    where <- if (fit$config$model == "PCM") paste(" in", categories$Level[rows])
    if (any(rows)) {
      sprintf(what, list_labels(paste0(categories$Score[rows], where), 12L))
    }
  }
  if (any(categories$Used == 0L)) {
    c(
      "Unused categories get probability 0 and no step of their own.",
      describe(categories$N == 0L, "Never used: %s."),
      describe(
        categories$N > 0L & categories$Used == 0L,
        "Used only in ratings that were set aside: %s."
      )
    )
  }
}

# Columns of scores often have scales of their own, which one set of steps
# cannot describe. An end of the scale that a column merely happens to miss is
# one in which the model expects few of its ratings.
shorter_scales_note <- function(fit, most_expected = 10) {
  facet <- fit$config$score_facet
  if (is.null(facet) || fit$config$model == "PCM" || !fit$converged) {
    return(NULL)
  }
  ratings <- fit$ratings
  column <- ratings$level[[facet]]
  ranges <- vapply(split(ratings$score, column), range, c(0, 0))
  scores <- ratings$range[1L]:ratings$range[2L]
  beyond <- outer(ranges[1L, ], scores, `>`) | outer(ranges[2L, ], scores, `<`)
  if (!any(beyond)) {
    return(NULL)
  }
  p <- categories_at(fitted_logits(fit), fitted_intercepts(fit))
  expected <- rowsum(p * fit$rows$used, column)
  if (any(rowSums(expected * beyond) > most_expected)) {
    labels <- ratings$levels[[facet]][sort(unique(column))]
    spans <- split(labels, paste(ranges[1L, ], "to", ranges[2L, ]))
    c(
      "The columns span different scores, but share one set of steps.",
      sprintf("%s: %s.", names(spans), vapply(spans, list_labels, "")),
      "If their scales differ, use `model = \"PCM\"`."
    )
  }
}

# A level's severity is the middle of its own steps, wherever on the scale these
# lie, so a rater who gives only the top two scores can seem the most severe.
ranges_note <- function(fit) {
  if (fit$config$model != "PCM") {
    return(NULL)
  }
  used <- fit$categories[fit$categories$Used > 0L, ]
  ranges <- tapply(used$Score, factor(used$Level, unique(used$Level)), range)
  ranges <- vapply(ranges, paste, "", collapse = " to ")
  usual <- names(which.max(table(ranges)))
  if (any(ranges != usual)) {
    c(
      sprintf(
        "The estimates of %s cannot be compared across ranges of scores.",
        fit$config$step_facet
      ),
      sprintf(
        "Most levels span %s, but not %s.", usual,
        list_labels(sprintf("%s (%s)", names(ranges), ranges)[ranges != usual])
      ),
      "Each estimate is the mean of the level's own thresholds. If all share
       one scale, `model = \"RSM\"` compares their severities."
    )
  }
}

extremes_note <- function(fit) {
  n_set_aside <- sum(!fit$rows$used)
  if (n_set_aside == 0L) {
    return(NULL)
  }
  persons <- fit$facets$person
  levels <- fit$facets$others[fit$facets$others$Extreme, ]
  extreme <- Filter(length, c(
    if (fit$config$method == "JML") {
      list(Person = as_text(persons$Person[persons$Extreme]))
    },
    split(levels$Level, factor(levels$Facet, unique(levels$Facet)))
  ))
  c(
    sprintf(
      "Set aside %s of the ratings, for only extreme or constant scores.",
      big_number(n_set_aside)
    ),
    sprintf(
      "Marked as `Extreme`: %s.",
      unlist(Map(count_labels, names(extreme), extreme))
    )
  )
}

# ------------------------------------------------------------------------------
# Subsets of the design between which the ratings allow no comparison.
#
# Every two facets (the persons among them) are checked by themselves. Two
# panels of raters who share the criteria but no person are joined in the graph
# of all facets, and still cannot be compared.

find_subsets <- function(ratings, config, used) {
  anchored <- split(!is.na(config$anchor), facet_of_levels(ratings))
  sides <- Map(
    function(name, labels, codes, anchored) {
      list(name = name, labels = labels, codes = codes, anchored = anchored)
    },
    c("Person", names(ratings$levels)),
    c(list(ratings$persons), ratings$levels),
    c(list(ratings$person), ratings$level),
    c(list(anchored_persons(ratings, config)), anchored)
  )
  tables <- utils::combn(unname(sides), 2L, function(pair) {
    subsets_between(pair[[1L]], pair[[2L]], used)
  }, simplify = FALSE)
  do.call(rbind, tables) %||% subset_table()
}

subsets_between <- function(first, second, used) {
  n_first <- length(first$labels)
  subset <- number_subsets(
    first$codes, second$codes + n_first, used,
    c(first$anchored, second$anchored)
  )
  n <- max(subset, na.rm = TRUE)
  if (n == 1L) {
    return(NULL)
  }
  members <- function(side, subset) {
    unname(split(as_text(side$labels), factor(subset, seq_len(n))))
  }
  subset_table(
    first$name, second$name, tabulate(subset[first$codes], n),
    members(first, subset[seq_len(n_first)]),
    members(second, subset[-seq_len(n_first)])
  )
}

subset_table <- function(facet1 = character(), facet2 = character(),
                         ratings = integer(), levels1 = list(),
                         levels2 = list()) {
  tibble::tibble(
    Facet1 = facet1, Facet2 = facet2, Subset = seq_along(ratings),
    Ratings = ratings, Levels1 = levels1, Levels2 = levels2
  )
}

# The subset of each node, where each rating joins the nodes `from` and `to`.
# Anchors are on one scale, so they are joined too. A rating that was set aside
# joins nothing, but tells where its extreme person or level belongs.
number_subsets <- function(from, to, used, anchored) {
  linked <- tabulate(c(from[used], to[used]), length(anchored)) > 0L
  anchors <- which(anchored & linked)
  root <- cpp_components(
    length(anchored), c(from[used], anchors[-1L]) - 1L,
    c(to[used], anchors[-length(anchors)]) - 1L
  )
  subset <- match(root, unique(root[linked]))
  ends <- c(from[!used], to[!used])
  partners <- c(to[!used], from[!used])
  adopted <- !linked[ends] & linked[partners]
  replace(subset, ends[adopted], subset[partners[adopted]])
}
