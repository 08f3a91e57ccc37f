# The result of Q3 between the levels of a facet, and how it prints.

default_q3_thresholds <- c(yen = 0.2, marais = 0.3, relative_offset = 0.2)

# `replicates` is NULL, or a matrix with a column for each observed pair.
new_mfrm_q3 <- function(observed, thresholds, replicates = NULL) {
  q3 <- as.vector(observed$q3)
  mean_q3 <- of_known(mean, q3)
  flags <- q3_flags(q3, mean_q3, thresholds)
  pairs <- tibble::tibble(
    Level1 = observed$levels[observed$first],
    Level2 = observed$levels[observed$second],
    Q3 = q3, N = observed$n, AbsQ3 = abs(q3), !!!flags,
    Interpretation = interpret_q3_flags(q3, flags, thresholds)
  )
  summary <- tibble::tibble(
    MeanQ3 = mean_q3, MaxAbsQ3 = of_known(max, abs(q3)),
    !!!rlang::set_names(lapply(flags, sum), paste0(names(flags), "ged"))
  )
  if (!is.null(replicates)) {
    replicates[, is.na(q3)] <- NA
    pairs[c("Q3Rep", "P", "PAdj")] <- test_level_pairs(q3, replicates)
    star <- summarise_q3_star(list(q3 = t(q3), q3_rep = replicates))
    summary[c("Q3Star", "Q3StarCritical")] <- as.list(star[1:2])
  }
  structure(
    list(
      pairs = pairs[order(-pairs$AbsQ3), ], summary = summary,
      thresholds = thresholds, facet = observed$facet,
      levels = observed$levels, residual = observed$residual,
      min_pairs = observed$min_pairs, iterations = NROW(replicates),
      format_version = format_version
    ),
    class = c("irtcheck_mfrm_q3", "mfrm_q3")
  )
}

of_known <- function(summarise, x) {
  if (all(is.na(x))) NA_real_ else summarise(x, na.rm = TRUE)
}

q3_flags <- function(q3, mean_q3, thresholds) {
  passes <- function(size, name) !is.na(size) & size > thresholds[[name]]
  list(
    YenFlag = passes(abs(q3), "yen"), MaraisFlag = passes(abs(q3), "marais"),
    RelativeFlag = passes(abs(q3 - mean_q3), "relative_offset")
  )
}

q3_rules <- function(thresholds) {
  sprintf(
    c("Yen (|Q3| > %g)", "Marais (|Q3| > %g)", "relative (|Q3 - mean| > %g)"),
    thresholds
  )
}

interpret_q3_flags <- function(q3, flags, thresholds) {
  combinations <- expand.grid(rep(list(c(FALSE, TRUE)), 3L))[-1L, ]
  texts <- c("OK", unname(apply(combinations, 1L, function(passed) {
    paste("Exceeds", toString(q3_rules(thresholds)[passed]))
  })))
  text <- texts[1L + flags[[1L]] + 2L * flags[[2L]] + 4L * flags[[3L]]]
  replace(text, is.na(q3), "Undefined")
}

test_level_pairs <- function(q3, replicates) {
  means <- colMeans(replicates, na.rm = TRUE)
  p <- vapply(seq_along(q3), function(i) {
    monte_carlo_p(q3[i], replicates[, i])
  }, 1)
  list(
    replace(means, is.nan(means), NA), replace(p, is.nan(means), NA),
    max_t_p(q3, replicates)
  )
}

# The pairs, the most suspect first.
ranked_level_pairs <- function(x) {
  pairs <- x$pairs
  if (x$iterations == 0L) {
    return(pairs)
  }
  pairs[order(pairs$PAdj, pairs$P, pairs$Q3Rep - pairs$Q3), ]
}

#' @export
print.irtcheck_mfrm_q3 <- function(x, ...) {
  print_notes(sprintf(
    "Q3 of %s residuals between levels of %s: %s pair%s with at least %d
     shared persons",
    x$residual, x$facet, big_number(nrow(x$pairs)),
    if (nrow(x$pairs) == 1L) "" else "s", x$min_pairs
  ))
  if (nrow(x$pairs) > 0L) {
    tested <- x$iterations > 0L
    shown <- c(
      "Level1", "Level2", "Q3", "N",
      if (tested) c("Q3Rep", "P", "PAdj"),
      if (!tested) c("YenFlag", "MaraisFlag", "RelativeFlag")
    )
    table <- ranked_level_pairs(x)[shown]
    table[1:2] <- lapply(table[1:2], shorten_labels, 18L)
    cat("\n")
    print_rounded(table, 10L)
    cat("\n")
    print_notes(level_q3_notes(x))
  }
  invisible(x)
}

level_q3_notes <- function(x) {
  if (x$iterations > 0L) bootstrap_q3_notes(x) else fixed_q3_notes(x)
}

fixed_q3_notes <- function(x) {
  counts <- unlist(x$summary[endsWith(names(x$summary), "Flagged")])
  c(
    sprintf(
      "Mean Q3 is %.3f. Flagged: %s.", x$summary$MeanQ3,
      toString(paste(counts, "by", q3_rules(x$thresholds)))
    ),
    "These fixed flags only screen. When a person meets k levels, their
     residuals correlate about -1/(k - 1) under the model, so clean pairs are
     often flagged and dependent ones missed.",
    "For a test, use the bootstrap: `iterations = 1000`."
  )
}

bootstrap_q3_notes <- function(x) {
  pairs <- ranked_level_pairs(x)
  labels <- pair_labels(pairs$Level1, pairs$Level2)
  c(
    sub("p_adj", "PAdj", note_flagged(
      labels, pairs$PAdj, "pair", refit_info(x$iterations)
    )),
    if (sum(is_flagged(pairs$PAdj)) > 1L) {
      "One dependent pair also raises Q3 among the other levels. Leave out a
       level of the first pair, and see which remain."
    },
    sprintf(
      "Q3* (largest less mean Q3) is %.3f; its 5%% critical value is %.3f.",
      x$summary$Q3Star, x$summary$Q3StarCritical
    )
  )
}

#' @export
as.data.frame.irtcheck_mfrm_q3 <- function(x, ...) {
  as.data.frame(x$pairs, ...)
}
