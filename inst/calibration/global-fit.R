# The level of global_fit()'s test. From the top of the source tree:
#
#   Rscript inst/calibration/global-fit.R N [first seed] [pattern of rows]
#
# N is the number of data sets for each row. It gives the percentages with
# p <= 0.05 and 0.01, the mean statistic over its df, and the percentage with a
# caution about missing responses.
library(irtcheck)
source("inst/calibration/workers.R")
source("inst/calibration/logits.R")
options(cli.progress_show_after = Inf)

# A function that tests one data set from the model. With `by`, "group" or
# "age", ability differs by 0.7 for each unit, and the second item by 0.5. Each
# of three `booklets` lacks a third of the items, and is that of one group.
design <- function(n, n_items, model, n_categories = 2L, missing = 0,
                   sets = NULL, by = NULL, booklets = FALSE, trait = rnorm,
                   set_sd = 1, ...) {
  function() {
    covariates <- data.frame(group = gl(3L, 1L, n), age = rnorm(n))
    z <- if (is.null(by)) numeric(n) else as.numeric(covariates[[by]])
    z <- z - mean(z)
    slopes <- runif(n_items, 0.8, 2)
    if (model == "rasch") slopes[] <- 1.2
    logits <- outer(trait(n) + 0.7 * z, slopes) -
      rep(runif(n_items, -1.5, 1.5), each = n)
    logits[, 2L] <- logits[, 2L] + 0.5 * z
    for (set in sets) logits[, set] <- logits[, set] + set_sd * rnorm(n)
    steps <- (seq_len(n_categories - 1L) - n_categories / 2) * 1.1
    scores <- draw_scores(logits, steps, model == "grm")
    if (model == "3pl") scores[runif(length(scores)) < 0.2] <- 1L
    scores[runif(length(scores)) < missing] <- NA
    if (booklets) scores[(row(scores) - col(scores)) %% 3L == 1L] <- NA
    global_fit(fit_irt(
      scores, model,
      sets = sets, by = if (!is.null(by)) covariates[by],
      dif = if (!is.null(by) && !booklets) stats::setNames(list(2L), by), ...
    ))
  }
}

skewed <- function(n) {
  (rgamma(n, 3) - 3) / sqrt(3)
}

rows <- list(
  "2PL, 500 x 10" = design(500, 10, "2pl"),
  "2PL, 500 x 40" = design(500, 40, "2pl"),
  "2PL, 500 x 20, 20% missing" = design(500, 20, "2pl", missing = 0.2),
  "2PL, 900 x 18, booklets" = design(900, 18, "2pl", booklets = TRUE),
  "3PL, 1,000 x 12" = design(1000, 12, "3pl"),
  "Rasch, 200 x 12, 10% missing" = design(200, 12, "rasch", missing = 0.1),
  "PCM, 1,000 x 8, skewed" = design(1000, 8, "rasch", 4L, trait = skewed),
  "GRM, 500 x 10" = design(500, 10, "grm", 5L),
  "GRM, 200 x 20" = design(200, 20, "grm", 5L),
  "GPCM, 500 x 10, 20% missing" = design(500, 10, "gpcm", 4L, 0.2),
  "GRM, 1,000 x 8, skewed, flexible" =
    design(1000, 8, "grm", 4L, trait = skewed, population = "flexible"),
  "GRM, 300 x 10, rare categories" =
    design(300, 10, "grm", 5L, trait = function(n) rnorm(n, -2)),
  "Sets, Rasch, 500 x 12" = design(500, 12, "rasch", sets = list(1:4, 5:8)),
  "Sets, 2PL, 1,000 x 14" = design(1000, 14, "2pl", sets = list(1:4, 5:9)),
  "Sets, GRM, 500 x 10, 15% missing" =
    design(500, 10, "grm", 4L, 0.15, list(1:4, 5:6)),
  "Sets without variance, Rasch, 500 x 12" =
    design(500, 12, "rasch", sets = list(1:4, 5:6), set_sd = 0),
  "Groups and DIF, GPCM, 600 x 8" = design(600, 8, "gpcm", 3L, by = "group"),
  "Groups by booklet, 2PL, 900 x 18" =
    design(900, 18, "2pl", by = "group", booklets = TRUE),
  "Age and DIF, 2PL, 500 x 10, 10% missing" =
    design(500, 10, "2pl", missing = 0.1, by = "age")
)

arguments <- commandArgs(trailingOnly = TRUE)
seeds <- as.integer(c(arguments, 0L)[2L]) + seq_len(as.integer(arguments[1L]))
for (name in grep(c(arguments[-(1:2)], "")[1L], names(rows), value = TRUE)) {
  means <- mean_figures(seeds, function(seed) {
    set.seed(seed + 100000L * match(name, names(rows)))
    found <- rows[[name]]()
    cautioned <- any(grepl("differ in ability", attr(found, "info")$notes))
    c(100 * (found$p <= c(0.05, 0.01)), found$statistic / found$df,
      100 * cautioned)
  })
  cat(do.call(sprintf, c(
    "%-42s %4.1f %4.1f  %.3f %4.1f\n", name, as.list(means)
  )))
}
