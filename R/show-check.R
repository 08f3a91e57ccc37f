# How the result of check_irt() shows in the console.

#' @export
print.irtcheck_check <- function(x, n = 6L, ...) {
  print_notes(c(describe_verdict(x), sprintf("Caution: %s", x$about$cautions)))
  if (NROW(x[["causes"]]) > 0L) print_causes(x$causes, n, "$causes")
  print_findings(x, n)
  print_notes(c(
    "", describe_check(x), result_info(x[["causes"]])$method_note,
    describe_silent_checks(x),
    if (NROW(x[["causes"]]) > 0L && !is_rating_check(x)) {
      "revise_scale() applies the remedies: try the gravest first, and check
       again."
    },
    "plot() draws each check, and irt_report() writes them all to one file."
  ))
  invisible(x)
}

# Those that go with a cause are only counted.
print_findings <- function(check, n) {
  findings <- check$findings
  open <- open_rows(findings)
  shown <- utils::head(open, n)
  if (nrow(findings) > 0L) print_notes("")
  print_notes(describe_matched(check))
  print_listed(paste("-", finding_sentences(shown))[seq_len(nrow(shown))], 2L)
  if (nrow(open) > n) {
    print_notes(sprintf("$findings has %d more.", nrow(open) - n))
  }
}

open_rows <- function(findings) {
  findings[is.na(findings[["cause"]] %||% rep(NA, nrow(findings))), ]
}

# That a cause would remove a symptom has not been shown, and is not said.
describe_matched <- function(check, where = " in $findings") {
  n <- nrow(check$findings)
  n_matched <- n - nrow(open_rows(check$findings))
  if (n == 0L || NROW(check[["causes"]]) == 0L) {
    return(NULL)
  }
  causes <- if (nrow(check$causes) == 1L) "that cause" else "those causes"
  verb <- if (n_matched > 1L) "go" else "goes"
  if (n_matched == n) {
    return(sprintf(
      "The %s%s %s with %s.", count_of(n, "symptom"), where, verb, causes
    ))
  }
  sprintf(
    "Of the %s%s, %s %s with %s. A fault can raise false flags elsewhere, so see
     whether these remain once it is put right:",
    count_of(n, "symptom"), where, if (n_matched > 0L) n_matched else "none",
    verb, causes
  )
}

#' @export
autoplot.irtcheck_check <- function(object, which = "q3", ...) {
  choices <- intersect(
    c(
      "q3", "causes", "items", "curves", "persons", "pca", "dif", "subscores",
      "effects", "scale"
    ),
    names(object)
  )
  autoplot(object[[check_choice(which, choices)]], ...)
}

#' @export
plot.irtcheck_check <- function(x, which = "q3", ...) {
  autoplot(x, which, ...)
}

checks_run <- function(x) {
  names(survey_checks(x))
}

# Checks stored by version 0.1.1 do not say what they could not test.
checks_untested <- function(x) {
  x$about$untested %||% untested_checks(x)
}

describe_check <- function(x) {
  readings <- describe_readings(result_info(x[["dif"]])$covariates)
  c(
    sprintf("Checked %s.", x$about$input),
    sprintf(
      "Checks: %s%s; from %s.",
      toString(c(checks_run(x), if (!is.null(x[["effects"]])) "rater effects")),
      if (is.null(x$parts)) "" else ", and the hurdle model's two parts",
      describe_run(result_info(x$items))
    ),
    if (length(readings) > 0L) {
      sprintf("DIF was tested by %s.", in_words(readings))
    },
    note_free_slopes(result_info(x$items))
  )
}

# A stored check has the words of its own release, or of none.
describe_verdict <- function(x) {
  x$about$untested <- checks_untested(x)
  check_verdict(x, x$findings, x$about)
}

describe_silent_checks <- function(x) {
  untested <- checks_untested(x)
  found <- x[["causes"]]$kind
  caused <- Filter(function(kinds) any(found %in% kinds), kinds_behind)
  silent <- setdiff(checks_run(x), c(
    x$findings$check, flagged_checks(x), names(caused), names(untested)
  ))
  by_reason <- split(
    rlang::names2(untested), factor(untested, unique(untested))
  )
  c(
    if (nrow(x$findings) > 0L && length(silent) > 0L) {
      sprintf("Nothing was found for: %s.", toString(silent))
    },
    sprintf(
      "Not testable: %s, as %s.", vapply(by_reason, toString, ""),
      names(by_reason)
    )
  )
}

finding_sentences <- function(findings) {
  sprintf("%s (p %s)", findings$finding, format_p(findings$p, "= "))
}

#' @export
as.data.frame.irtcheck_check <- function(x, ...) {
  as.data.frame(x$findings, ...)
}
