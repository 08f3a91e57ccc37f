# Planted against named causes. From the top of the source tree:
#
#   Rscript inst/calibration/causes.R [first seed] [last seed] [file]
#
# Each seed gives one data set for every row of causes_plan(), and the results
# replace the file. Without seeds, the file's tables are only printed.
library(irtcheck)
source("inst/calibration/workers.R")
source("inst/calibration/causes-designs.R")
options(cli.progress_show_after = Inf)

tests <- list(
  "10 x 4" = list(n_items = 10L, n_categories = 4L),
  "20 x 2" = list(n_items = 20L, n_categories = 2L)
)
variants <- list(
  complete = list(missing = 0), missing = list(missing = 0.2),
  sloped = list(missing = 0, sloped = TRUE)
)
slope_faults <- c("weak", "noisy", "steep", "slopes")

# The tests and variants take turns over the seeds. Large samples are slow, so
# they come less often, and clean data are quick, so they come more. Half of the
# data sets are also revised.
causes_plan <- function(seed) {
  faults <- c(setdiff(names(planters), "guessing"), "three", rep("none", 4L))
  turn <- function(x) x[seed %% length(x) + 1L]
  rbind(
    data.frame(fault = faults, n_persons = 500L, test = turn(names(tests))),
    if (seed %% 12L < 6L) {
      data.frame(fault = faults, n_persons = 2000L, test = turn(names(tests)))
    },
    data.frame(
      fault = faults[(seed %/% 2L) %% 12L + 1L], n_persons = 20000L,
      test = turn(names(tests))
    ),
    data.frame(
      fault = faults[(3L * seed + 0:2) %% 13L + 1L], n_persons = 1000L,
      test = "14 x 3, skewed"
    )
  )
}

plan_design <- function(row, seed) {
  skewed <- !row$test %in% names(tests)
  variant <- names(variants)[seed %% 3L + 1L]
  if (variant == "sloped" && (skewed || row$fault %in% slope_faults)) {
    variant <- "complete"
  }
  test <- tests[[row$test]]
  if (skewed) test <- list(n_items = 14L, n_categories = 3L)
  sloped_model <- if (test$n_categories == 2L) "2pl" else "gpcm"
  c(as.list(row), test, list(
    variant = variant, missing = variants[[variant]]$missing, skewed = skewed,
    model = if (variant == "sloped") sloped_model else "rasch"
  ))
}

run_seed <- function(seed) {
  plan <- causes_plan(seed)
  do.call(rbind, lapply(seq_len(nrow(plan)), function(row) {
    design <- plan_design(plan[row, ], seed)
    set.seed(100L * seed + row)
    revise <- design$fault != "none" && design$n_persons <= 2000L &&
      seed %% 4L < 2L
    scores <- study_causes(design, revise)
    data.frame(
      seed = 100L * seed + row,
      design[c("fault", "n_persons", "test", "variant")],
      as.list(0L + c(scores)),
      named = paste(attr(scores, "causes")$kind, collapse = " ")
    )
  }))
}

shares <- function(results, by) {
  figures <- c("right", "innocent", "any", "clean")
  table <- stats::aggregate(results[figures], results[by], mean, na.rm = TRUE)
  table[figures] <- round(100 * table[figures])
  cbind(table, n = stats::aggregate(results$seed, results[by], length)$x)
}

print_tables <- function(file) {
  results <- utils::read.csv(file)
  results$planted <- ifelse(results$fault == "none", "nothing", "a fault")
  usual <- results$test %in% names(tests) & results$n_persons <= 2000L
  print(shares(results, "planted"))
  print(shares(results[usual, ], "fault"))
  print(shares(results, c("test", "n_persons", "planted")))
  print(shares(results[usual, ], c("variant", "planted")))
}

arguments <- commandArgs(trailingOnly = TRUE)
file <- c(arguments[-(1:2)], "inst/calibration/causes.csv")[1L]
if (length(arguments) > 0L) {
  seeds <- as.integer(arguments[1L]):as.integer(arguments[2L])
  results <- do.call(rbind, each_data_set(seeds, run_seed))
  utils::write.csv(results, file, row.names = FALSE)
}
print_tables(file)
