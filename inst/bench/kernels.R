# The engine's vector tiles against the same kernels in Armadillo alone, and
# against OpenBLAS on long tests. CPU seconds on one core, at each vector width.
# Run from the package root: Rscript inst/bench/kernels.R [plain long]
# "long" needs OpenBLAS as R's BLAS, or in LD_PRELOAD.
library(irtcheck)
core <- asNamespace("irtcheck")
cat("BLAS:", extSoftVersion()[["BLAS"]], "\n")

# The least of several turns, which is the one least disturbed.
cpu_seconds <- function(runs, times = 3L) {
  turn <- function() vapply(runs, function(run) sum(system.time(run())[1:2]), 1)
  apply(replicate(times, turn()), 1L, min)
}

binary_arrays <- function(n_persons, n_items, n_draws) {
  set.seed(1)
  n <- n_persons * n_items
  chance <- stats::runif(n, 0.2, 0.8)
  epred <- matrix(jitter(rep(chance, each = n_draws), amount = 0.1), n_draws)
  y <- matrix(stats::rbinom(n, 1L, chance) + 0, n_persons)
  yrep <- (epred > stats::runif(length(epred))) + 0
  draws <- irt_draws(epred, yrep, c(y), c(row(y)), c(col(y)))
  list(epred = epred, yrep = yrep, y = y, source = core$array_source(draws))
}

# One pass of the C++ engine, without R's work before and after.
engine_pass <- function(source, statistic, method = "theta") {
  statistics <- c(list(), only = statistic)
  plan <- core$plan_run(source, statistics, method, core$execution())
  function(lanes) {
    shared <- plan$shared
    shared$settings$lanes <- lanes
    block <- list(block = plan$opened$fetch(source$ids), ids = source$ids)
    do.call(core$run_block, c(shared, block))$outputs$only
  }
}

at_each_width <- function(pass) {
  lanes <- core$cpp_available_lanes()
  runs <- lapply(lanes, function(n) function() pass(n))
  stats::setNames(runs, paste(lanes, "lanes"))
}

plain <- function() {
  kernels <- new.env()
  Rcpp::sourceCpp("inst/bench/kernels.cpp", env = kernels)
  x <- binary_arrays(1000L, 30L, 400L)
  # The first of Armadillo's `n_outputs` is held against the engine's `output`.
  compare <- function(name, n_outputs, statistic, output, method = "theta") {
    pass <- engine_pass(x$source, statistic, method)
    armadillo <- function() kernels[[name]](x$epred, x$yrep, x$y)
    ours <- pass(2L)[[output]][1L, ]
    theirs <- matrix(armadillo()[1L, ], ncol = n_outputs)[, 1L]
    stopifnot(all.equal(sum(ours^2, na.rm = TRUE), sum(theirs^2, na.rm = TRUE)))
    with <- c(list(Armadillo = armadillo), at_each_width(pass))
    without <- c(
      function() kernels$plain_read(x$epred, x$yrep, x$y),
      at_each_width(engine_pass(x$source, NULL, method))
    )
    times <- cpu_seconds(c(with, without), 7L)
    times[seq_along(with)] - times[-seq_along(with)]
  }
  halves <- core$subscore_spec(x$source, list(1:15, 16:30))
  cat("1,000 persons x 30 binary items, 400 draws, less a bare pass\n")
  print(rbind(
    q3 = compare("plain_q3", 2L, core$q3_spec, "q3"),
    persons = compare(
      "plain_person_fit", 4L, core$person_fit_spec(x$source, FALSE), "lz"
    ),
    subscores = compare(
      "plain_subscores", 1L, halves, "residual", "conditional"
    )
  ))
}

long <- function() {
  for (n_items in c(100L, 200L, 400L, 600L, 1000L)) {
    x <- binary_arrays(2000L, n_items, 8L)
    by <- function(blas) {
      spec <- function(layout) c(core$q3_spec(layout), list(blas = blas))
      at_each_width(engine_pass(x$source, spec))
    }
    cat("Q3 of 2,000 persons x", n_items, "items, 8 draws\n")
    print(cpu_seconds(c(tiles = by(0L), blas = by(1L))))
  }
}

parts <- commandArgs(trailingOnly = TRUE)
for (part in if (length(parts) == 0L) "plain" else parts) get(part)()
