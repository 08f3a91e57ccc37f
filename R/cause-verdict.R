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
  } else if (!is.null(about[["unrelated"]])) {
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
  parts <- c(about[["unrelated"]], verdict, result_info(causes)$notes)
  gsub("\\s+", " ", paste(parts, collapse = " "))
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
  n <- nrow(causes)
  n_major <- sum(causes$severity == "major")
  model <- info$model %||% "the model"
  c(
    if (n_major == 0L) {
      sprintf(
        "The data depart from %s, but only in %s.", model,
        if (n == 1L) "one minor way" else paste(n, "minor ways")
      )
    } else {
      sprintf(
        "The data do not fit %s, for %s%s.", model,
        count_of(n_major, "major cause"),
        if (n > n_major) sprintf(" and %d minor", n - n_major) else ""
      )
    },
    core_verdict(causes)
  )
}

# The search on draws is of another model, so it shows nothing of the rest.
core_verdict <- function(causes) {
  info <- result_info(causes)
  if (!identical(info$status, "settled") || !is.null(info$method_note)) {
    return(NULL)
  }
  if (any(causes$kind == "dimension")) {
    sprintf(
      "The largest set that belongs together is %s.",
      if (length(info$core) > 8L) {
        sprintf("the other %d items", length(info$core))
      } else {
        in_words(info$core)
      }
    )
  } else {
    sprintf(
      "With %s allowed for, the search found no more.",
      if (nrow(causes) == 1L) "that" else "those"
    )
  }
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
  as.integer(Map(function(check, own, covariate) {
    direct <- is_found_by(check, causes)
    able <- direct |
      of_kinds(causes$kind, function(x) check %in% x$shows_in, NA)
    if (check == "DIF") able <- able & causes$covariate %in% c(covariate, NA)
    held <- vapply(members, function(x) sum(own %in% x), 1) * able
    suits <- held > 0 | (direct & lengths(members) == 0L)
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
