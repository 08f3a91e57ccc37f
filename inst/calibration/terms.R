# The study of fits with sets, groups and DIF, and of skewed abilities.

# Each of the `sets` has a factor with an SD of 0.8 in ability's units. In
# faulty data the first has 1.3, and is left out of the fit.
terms_design <- function(n_persons, n_items, model, sets, ...) {
  new_design(
    c(clean = 100L, faulty = 20L), n_persons, n_items, model,
    sets = sets, impact = 0.5, ...
  )
}

terms_designs <- list(
  testlets = terms_design(500L, 16L, "rasch", list(1:4, 5:8, 9:12)),
  pcm_nested = terms_design(
    400L, 10L, "rasch", list(1:3, 4:7, 4:5),
    n_categories = 3L, missing = 0.1
  ),
  bifactor_2pl = terms_design(1000L, 14L, "2pl", list(1:4, 5:9)),
  bifactor_grm = terms_design(
    500L, 9L, "grm", list(1:3, 4:5),
    n_categories = 4L
  )
)

# The last item has DIF of 0.6, which the fit allows for.
terms_fit <- function(design, items, sets = design$sets) {
  persons <- draw_persons(design)
  theta <- persons$theta -
    outer(persons$z, 0.6 * (seq_len(nrow(items)) == nrow(items)))
  for (set in design$sets) {
    sd <- if (list(set) %in% sets) 0.8 else 1.3
    theta[, set] <- theta[, set] + stats::rnorm(design$n_persons, 0, sd)
  }
  fit_irt(
    draw_scores(theta, items, design), design$model,
    sets = sets, by = data.frame(group = persons$covariate),
    dif = list(group = nrow(items))
  )
}

check_terms <- function(design, condition) {
  clean <- condition == "clean"
  fit <- terms_fit(
    design, draw_items(design), if (clean) design$sets else design$sets[-1L]
  )
  check <- check_alone(fit, odd_and_even(design$n_items), design$iterations)
  if (clean) {
    return(tally_clean(check))
  }
  left_out <- paste0("item", design$sets[[1L]])
  inside <- check$q3$item_1 %in% left_out & check$q3$item_2 %in% left_out
  rbind(
    tally("Q3", NULL, "p_adj" = check$q3$p_adj[inside] <= level),
    tally("check_irt()", NULL, "any finding" = nrow(check$findings) > 0L)
  )
}

# For each kind of estimate: its standard errors over its spread in `n` samples,
# as the median and range over those estimates.
compare_errors <- function(design, n = 500L) {
  set.seed(0L)
  items <- draw_items(design)
  design$n_persons <- 3L * design$n_persons
  samples <- simplify2array(each_data_set(seq_len(n), function(seed) {
    set.seed(seed)
    fit <- terms_fit(design, items)
    table <- stats::coef(fit)
    errors <- grep("^se_", names(table), value = TRUE)
    rbind(
      cbind(unlist(table[sub("se_", "", errors)]), unlist(table[errors])),
      shift = unlist(fit$groups[c("shift", "se_shift")]),
      sd_ratio = unlist(fit$groups[c("sd_ratio", "se_sd_ratio")]),
      dif = unlist(fit$dif[c("effect", "se")])
    )
  }))
  ratios <- apply(samples[, 2L, ], 1L, stats::median) /
    apply(samples[, 1L, ], 1L, stats::sd)
  ratios <- ratios[!is.na(ratios)]
  t(sapply(split(ratios, sub("[0-9]+$", "", names(ratios))), function(x) {
    round(stats::quantile(x, c(0, 0.5, 1)), 2L)
  }))
}

# Large samples from clinical scales, where skew shows most.
skew_design <- function(n_persons, model, n_categories, ...) {
  new_design(
    c(clean = 60L), n_persons, 9L, model, n_categories,
    skewed = TRUE, ...
  )
}

skew_designs <- list(
  gpcm_1500_skewed = skew_design(1500L, "gpcm", 4L),
  grm_1500_skewed_floor = skew_design(1500L, "grm", 4L, at_floor = 0.2)
)
