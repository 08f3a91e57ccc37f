# Real brms fits for the benchmarks. They are kept in the folder named by
# IRTCHECK_BENCH_FITS, or else in the user's cache, since each needs a compile.

cached_fit <- function(name, ...) {
  folder <- Sys.getenv(
    "IRTCHECK_BENCH_FITS", tools::R_user_dir("irtcheck", "cache")
  )
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  file <- file.path(folder, paste0(name, ".rds"))
  if (!file.exists(file)) {
    source("tools/stan-setup.R")
    fit <- brms::brm(..., seed = 1, refresh = 0)
    saveRDS(fit, file, compress = FALSE)
  }
  readRDS(file)
}

to_long <- function(wide) {
  wide <- as.matrix(wide)
  data.frame(id = c(row(wide)), item = colnames(wide)[col(wide)], y = c(wide))
}

simulated_long <- function(n_persons, n_items, top) {
  set.seed(1)
  locations <- seq(-1, 1, length.out = n_items)
  logits <- outer(stats::rnorm(n_persons), locations, "-")
  wide <- matrix(stats::rbinom(logits, top, stats::plogis(logits)), n_persons)
  to_long(`colnames<-`(wide, sprintf("I%03d", seq_len(n_items))))
}

partial_credit <- y | thres(gr = item) ~ 1 + (1 | id)

pcmdat2_fit <- function() {
  cached_fit("pcmdat2", partial_credit, to_long(eRm::pcmdat2 + 1), brms::acat())
}

# Variational draws take seconds to make, and cost as much to check as any.
variational_fit <- function(name, ...) {
  cached_fit(name, ..., algorithm = "meanfield", output_samples = 4000)
}

binary_fit <- function() {
  variational_fit(
    "binary", y ~ 0 + item + (1 | id), simulated_long(1000, 30, 1),
    brms::bernoulli()
  )
}

five_category_fit <- function() {
  data <- simulated_long(1000, 20, 4)
  data$y <- data$y + 1L
  variational_fit("five-categories", partial_credit, data, brms::acat())
}
