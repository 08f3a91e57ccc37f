# Keys, drift, waves and cut scores. From the top of the source tree:
#
#   Rscript inst/calibration/scores.R keys|drift|waves|cuts N [first seed]
#
# N is the number of data sets for each row. Figures are percentages.
library(irtcheck)
source("inst/calibration/workers.R")
source("inst/calibration/logits.R")
options(cli.progress_show_after = Inf)

skewed <- function(n) {
  (rgamma(n, 3) - 3) / sqrt(3)
}

# ------------------------------------------------------------------------------

# Chosen options, of which "A" is right. Wrong ones have the `ladder` of slopes,
# as shares of the right one's, so that some are half right.
exam <- function(n, n_items, n_options, guessing = 0, ladder = 0) {
  theta <- rnorm(n)
  ladder <- rep_len(ladder, n_options - 1L)
  answers <- vapply(seq_len(n_items), function(item) {
    slope <- runif(1L, 0.7, 2)
    wrong <- outer(theta, slope * ladder) +
      rep(log(proportions(runif(n_options - 1L, 0.2, 1))), each = n)
    utility <- cbind(slope * (theta - runif(1L, -1.8, 1.2)), wrong) -
      log(rexp(n * n_options))
    chosen <- max.col(utility)
    LETTERS[replace(chosen, runif(n) < guessing, 1L)]
  }, character(n))
  `colnames<-`(answers, paste0("q", seq_len(n_items)))
}

judge_key <- function(fault, ...) {
  function() {
    answers <- exam(...)
    key <- c(if (fault == "wrong") "B" else "A", rep("A", ncol(answers) - 1L))
    if (fault == "double") {
      answers[answers[, 1L] == "A" & runif(nrow(answers)) < 0.5, 1L] <- "Z"
    }
    repair <- repair_model(irt_data(answers, key = key), iterations = 200)
    named <- repair$causes$items[repair$causes$kind == "miskeyed"]
    options <- option_table(repair)
    keyed <- options$option[options$item == "q1" & options$keyed]
    c(
      right = if (fault != "none") {
        setequal(keyed, c("A", if (fault == "double") "Z"))
      },
      innocent = any(named != "q1" | fault == "none")
    )
  }
}

keys <- list(
  "wrong key, 20 items of 4 options" = judge_key("wrong", 500, 20, 4),
  "wrong key, 40 of 5, guessing" = judge_key("wrong", 500, 40, 5, 0.2),
  "wrong key, 12 of 3, half-right options" =
    judge_key("wrong", 500, 12, 3, 0, c(-0.3, 0.35)),
  "two right options, 30 of 4" = judge_key("double", 500, 30, 4),
  "clean, 20 of 4" = judge_key("none", 500, 20, 4),
  "clean, 40 of 5, guessing" = judge_key("none", 500, 40, 5, 0.2),
  "clean, 30 of 4, half-right options" =
    judge_key("none", 500, 30, 4, 0, c(-0.3, 0, 0.4)),
  "the same, 5,000 persons" = judge_key("none", 5000, 30, 4, 0, c(-0.3, 0, 0.4))
)

# ------------------------------------------------------------------------------

# The new persons are abler by half an SD, and spread wider.
judge_drift <- function(model, n_old, n_new, n_items, steps = 0, drift = 0,
                        old = rnorm, new = rnorm, sets = NULL, missing = 0) {
  function() {
    slopes <- if (model == "rasch") 1 else runif(n_items, 0.9, 2.2)
    locations <- runif(n_items, -1.3, 1.5)
    respond <- function(theta, drift) {
      logits <- t(slopes * t(outer(theta, locations, "-")))
      for (set in sets) logits[, set] <- logits[, set] + rnorm(length(theta))
      logits[, 1:2] <- logits[, 1:2] - drift
      scores <- draw_scores(logits, steps, model == "grm")
      replace(scores, runif(length(scores)) < missing, NA)
    }
    fit <- fit_irt(respond(old(n_old), 0), model, sets = sets)
    test <- dif_test(
      respond(0.5 + 1.2 * new(n_new), drift), against = drop_responses(fit)
    )
    drifted <- seq_len(n_items) <= 2L & drift != 0
    c(
      innocent = any(test$flagged[!drifted]),
      slope = if (model != "rasch") any(test$p_slope <= 0.05, na.rm = TRUE),
      power = if (drift != 0) mean(test$flagged[drifted]),
      covered = mean(abs(test$effect - drift * drifted) < 1.96 * test$se)
    )
  }
}

three <- c(-1, 0, 1)
drift <- list(
  "Rasch, 20 items; 500 and 500" = judge_drift("rasch", 500, 500, 20),
  "the same; 200 and 3,000" = judge_drift("rasch", 200, 3000, 20),
  "the same; 2,000 and 80" = judge_drift("rasch", 2000, 80, 20),
  "partial credit, 8; 2,000 each, the new skewed" =
    judge_drift("rasch", 2000, 2000, 8, three, new = skewed),
  "2PL, 15; 500 and 500" = judge_drift("2pl", 500, 500, 15),
  "the same; 400 and 3,000" = judge_drift("2pl", 400, 3000, 15),
  "the same; 3,000 and 150" = judge_drift("2pl", 3000, 150, 15),
  "GPCM, 8; 300 and 1,000" = judge_drift("gpcm", 300, 1000, 8, three),
  "graded, 10; 600 and 300, 15% missing" =
    judge_drift("grm", 600, 300, 10, 1.5 * three, missing = 0.15),
  "the same; 1,500 each, both skewed" =
    judge_drift("grm", 1500, 1500, 10, 1.5 * three, old = skewed, new = skewed),
  "Rasch, 15 with two testlets; 800 each" =
    judge_drift("rasch", 800, 800, 15, sets = list(1:4, 8:11)),
  "Rasch, 20, two drift by 0.6; 1,000 each" =
    judge_drift("rasch", 1000, 1000, 20, drift = 0.6),
  "graded, 10, two drift by 0.6; 1,000 each" =
    judge_drift("grm", 1000, 1000, 10, 1.5 * three, drift = 0.6)
)

# ------------------------------------------------------------------------------

# Each person keeps their own liking for each item, which has the SD `habit`.
judge_waves <- function(by, n_waves, habit, dif = 0, model = "rasch",
                        n = 400, n_items = 10) {
  function() {
    liking <- matrix(rnorm(n * n_items, 0, habit), n)
    theta <- rnorm(n) + matrix(rnorm(n * n_waves, 0, 0.6), n) -
      rep(0.5 * seq_len(n_waves), each = n) + 0.75
    table <- do.call(rbind, lapply(seq_len(n_waves), function(wave) {
      logits <- outer(theta[, wave], seq(-1, 1, length.out = n_items), "-")
      logits[, 1L] <- logits[, 1L] - dif * (wave > 1L)
      scores <- draw_scores(logits + liking, three, model == "grm")
      data.frame(id = seq_len(n), wave, sex = c("f", "m"), scores)
    }))
    table <- table[table$wave == 1L | runif(nrow(table)) > 0.15, ]
    fit <- fit_irt(irt_data(table, time_var = "wave"), model)
    test <- dif_test(fit, by = by, iterations = 199)
    scores <- predict(fit, method = "WL")
    change <- (theta - theta[, 1L])[cbind(scores$person, scores$time)]
    z <- (scores$change - change) / scores$se_change
    c(
      innocent = any(test$flagged[seq_len(n_items) > (dif != 0)]),
      power = if (dif != 0) test$flagged[1L],
      covered = if (habit == 0) mean(abs(z) < 1.96, na.rm = TRUE)
    )
  }
}

waves <- list(
  "by time, two waves, no habits" = judge_waves("wave", 2L, 0),
  "by time, two waves, strong habits" = judge_waves("wave", 2L, 1.5),
  "by time, three waves, graded" = judge_waves("wave", 3L, 1.5, model = "grm"),
  "by sex, three waves, strong habits" = judge_waves("sex", 3L, 1.5),
  "by time, DIF of 0.5" = judge_waves("wave", 2L, 1.5, dif = 0.5)
)

# ------------------------------------------------------------------------------

# The errors of the accuracy and consistency, against each simulated person's
# expected total and a second test.
judge_cut <- function(n_items, steps, passing, slopes = 1, sets = list(),
                      trait = rnorm, n = 1000) {
  function() {
    slopes <- rep_len(slopes, n_items)
    locations <- runif(n_items, -1, 1)
    theta <- trait(n)
    total <- function(keep = FALSE) {
      logits <- t(slopes * t(outer(theta, locations, "-")))
      for (set in sets) logits[, set] <- logits[, set] + rnorm(n)
      scores <- draw_scores(logits, steps)
      if (keep) scores else rowSums(scores)
    }
    scores <- total(TRUE)
    cut <- ceiling(quantile(rowSums(scores), 1 - passing, names = FALSE))
    retests <- replicate(300L, total())
    truly <- rowMeans(retests) >= cut - 0.5
    chance <- rowMeans(retests >= cut)
    impact <- score_impact(scores, cut = cut, iterations = 200)
    errors <- c(
      accuracy = impact$accuracy[1L] - mean((rowSums(scores) >= cut) == truly),
      consistency = impact$consistency[1L] - mean(chance^2 + (1 - chance)^2)
    )
    c(errors, absolute = abs(errors))
  }
}

cuts <- list(
  "Rasch, 30 items, 60% pass" = judge_cut(30, 0, 0.6),
  "slopes and testlets, 20 items, 80%" =
    judge_cut(20, 0, 0.8, c(0.8, 1.3, 1.9), list(1:4, 5:8)),
  "skewed, 9 items of 4 categories, 20%" =
    judge_cut(9, three, 0.2, 1.3, trait = skewed)
)

# ------------------------------------------------------------------------------

arguments <- commandArgs(trailingOnly = TRUE)
rows <- get(match.arg(arguments[1L], c("keys", "drift", "waves", "cuts")))
numbers <- as.integer(c(arguments[-1L], 0L))
seeds <- numbers[2L] + seq_len(numbers[1L])
for (name in names(rows)) {
  means <- 100 * mean_figures(seeds, function(seed) {
    set.seed(seed + 10000L * match(name, names(rows)))
    rows[[name]]()
  })
  cat(sprintf("%-46s", name), sprintf("%s %.1f ", names(means), means), "\n")
}
