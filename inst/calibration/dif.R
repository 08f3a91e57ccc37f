# The study of dif_test(), and of other packages' tests on the same data.

# The first `n_biased` items are harder by `dif` from one group to the next.
dif_design <- function(clean, faulty, ..., impact = 1, dif = 0.6,
                       n_biased = 4L) {
  new_design(
    c(clean = clean, faulty = faulty), ...,
    impact = impact, dif = dif, n_biased = n_biased
  )
}

dif_designs <- list(
  binary_20 = dif_design(300L, 120L, 1000L, 20L),
  binary_20_n4000 = dif_design(0L, 300L, 4000L, 20L),
  slopes_20 = dif_design(150L, 0L, 1000L, 20L, "2pl"),
  graded_6 = dif_design(200L, 30L, 600L, 6L, "grm", 4L, n_biased = 1L),
  three_groups_8 = dif_design(
    300L, 100L, 600L, 8L,
    n_categories = 4L, missing = 0.15, covariate = c(0.6, 0.3, 0.1),
    impact = 0.5, dif = 0.3, n_biased = 2L
  ),
  number_12 = dif_design(
    300L, 100L, 600L, 12L,
    covariate = "number", impact = 0.5, dif = 0.4, n_biased = 2L
  )
)

dif_data <- function(design, condition) {
  persons <- draw_persons(design)
  biased <- seq_len(design$n_items) <= design$n_biased & condition != "clean"
  items <- draw_items(design)
  theta <- persons$theta - outer(persons$z, design$dif * biased / items$slope)
  list(
    scores = draw_scores(theta, items, design), by = persons$covariate,
    biased = biased
  )
}

check_dif <- function(design, condition) {
  data <- dif_data(design, condition)
  dif <- dif_test(data$scores, data$by, n_iterations, design$model)
  truth <- design$dif * max(length(design$covariate) - 1L, 1L)
  rbind(
    tally(
      "DIF", data$biased,
      "flagged" = dif$flagged, bias = mean(dif$effect[data$biased]) - truth
    ),
    tally("DIF", NULL, "p_slope" = dif$p_slope <= level)
  )
}

# Each returns a flag for each item, adjusted for their number.
dif_peers <- list(
  "dif_test()" = function(scores, by, model, iterations = n_iterations) {
    dif_test(scores, by, iterations, model)$flagged
  },
  "psychotools::anchortest()" = function(scores, by, model) {
    test <- psychotools::anchortest(scores ~ factor(by), adjust = "holm")
    p <- test$final_tests$test$pvalues
    colnames(scores) %in% sub("^scores", "", names(p)[p <= level])
  },
  "difR::difMH(), purified" = function(scores, by, model) {
    test <- difR::difMH(
      scores, by, "b",
      purify = TRUE, p.adjust.method = "holm"
    )
    test$adjusted.p <= level
  },
  # Each item's intercept is freed in turn, from a model with equal items.
  "mirt::DIF()" = function(scores, by, model) {
    fit <- mirt::multipleGroup(
      as.data.frame(scores), 1L, by,
      itemtype = if (model == "rasch") "Rasch" else "2PL", verbose = FALSE,
      invariance = c("slopes", "intercepts", "free_means", "free_var")
    )
    test <- mirt::DIF(fit, "d", "drop", p.adjust = "holm", verbose = FALSE)
    test$adj_p <= level
  }
)

peer_designs <- list(
  binary_20 = dif_design(100L, 100L, 1000L, 20L),
  binary_20_n4000 = dif_design(0L, 100L, 4000L, 20L),
  slopes_20 = dif_design(100L, 0L, 1000L, 20L, "2pl")
)

check_dif_by <- function(peers) {
  function(design, condition) {
    data <- dif_data(design, condition)
    flags <- lapply(dif_peers[peers], function(peer) {
      peer(data$scores, data$by, design$model)
    })
    do.call(tally, c(list("DIF", data$biased), flags))
  }
}
