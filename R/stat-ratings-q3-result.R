# The result of Q3 between the levels of a facet.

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
  summary <- tibble::tibble(summary, !!!count_pairs(observed$levels, q3))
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

# Pairs that share too few persons have no row, but are counted here.
count_pairs <- function(levels, q3) {
  candidates <- choose(length(levels), 2L)
  available <- sum(!is.na(q3))
  list(
    CandidatePairs = candidates, AvailablePairs = available,
    UnavailablePairs = candidates - available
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
  list(
    replace(means, is.nan(means), NA),
    replace(p_by_column(q3, replicates), is.nan(means), NA),
    max_t_p(q3, replicates)
  )
}

#' @export
as.data.frame.irtcheck_mfrm_q3 <- function(x, ...) {
  as.data.frame(x$pairs, ...)
}
