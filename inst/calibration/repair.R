# The repair and its consequences, against the truth. From the package root:
#
#   Rscript inst/calibration/repair.R planted [data sets]
#   Rscript inst/calibration/repair.R mixed [data sets]
library(irtcheck)
source("inst/calibration/workers.R")
source("inst/calibration/models.R")

# Two testlets, and DIF in two other items. Half of the persons are held out.
planted_errors <- function(number) {
  set.seed(number)
  model <- c("rasch", "grm", "rasch", "2pl")[number %% 4L + 1L]
  binary <- number %% 4L > 1L
  design <- new_design(
    NULL, 2000L, if (binary) 20L else 12L, model, if (binary) 2L else 4L,
    impact = 0.5, iterations = NULL
  )
  persons <- draw_persons(design)
  items <- draw_items(design)
  theta <- matrix(persons$theta, design$n_persons, nrow(items))
  for (set in list(1:4, 5:7)) {
    theta[, set] <- theta[, set] + rnorm(nrow(theta), 0, runif(1L, 0.8, 1.3))
  }
  shift <- outer(persons$z, runif(1L, 0.6, 1) * (seq_len(nrow(items)) %in% 8:9))
  same_chance <- function(theta) {
    set.seed(number + 1e6)
    draw_scores(theta, items, design)
  }
  fair <- same_chance(theta)
  table <- data.frame(same_chance(theta - shift), group = persons$covariate)
  own <- 1:1000
  repair <- repair_model(table[own, ], by = "group")
  plain <- function(x) predict(fit_irt(x[own, ], estimator = "MML"))$theta
  biased <- plain(table[colnames(fair)])
  gap <- function(x) unname(diff(tapply(scale(x), table$group[own], mean)))
  needed <- c(colnames(fair), if (!is.null(repair$dif)) "group")
  new <- predict(repair, table[-own, needed])
  # The fit's own origin and unit.
  line <- coef(lm(persons$theta[own] ~ predict(repair)$theta))
  errors <- (persons$theta[-own] - line[1L]) / line[2L] - new$theta
  all <- repair$impact[1L, ]
  c(
    reliability = all$reliability_true - cor(biased, persons$theta[own])^2,
    overstated = all$reliability_claimed - cor(biased, persons$theta[own])^2,
    gap = all$gap_shift - abs(gap(plain(fair)) - gap(biased)),
    coverage = mean(abs(errors) < qnorm(0.975) * new$se)
  )
}

# Faults that hide in, or pass for, one another. Each case has the arguments of
# simulate_responses(), and the causes that must be named.
mixed_cases <- list(
  weak_in_set = list(
    list(1000, 14, 3,
      subscales = list(1:9, 10:14), correlation = 0.6,
      slopes = replace(rep(1, 14), 12, 0.3)
    ),
    c("dimension 1[01]", "weak 12$")
  ),
  dif_in_set = list(
    list(1500, 16, 2, testlets = 12:16, dif_items = 14, dif = 0.9),
    c("dimension 12,13,14,15,16$", "dif 14$")
  ),
  weak_beside_set = list(
    list(800, 12, 2,
      subscales = list(1:8, 9:12), correlation = 0.6,
      slopes = replace(rep(1.3, 12), 8, 0.2)
    ),
    c("dimension 9,10,11,12$", "weak 8$")
  ),
  half_reversed = list(
    list(300, 10, 4, slopes = 1.5, reversed_items = 6:10, testlets = 8:10),
    c(paste0("reversed ", 6:10, "$"), "dimension 8,9,10$")
  ),
  graded = list(NULL, "family")
)

mixed_scores <- function(case, number) {
  set.seed(number)
  scores <- if (is.null(case[[1L]])) {
    design <- new_design(NULL, 800L, 10L, "grm", 5L, iterations = NULL)
    items <- draw_items(design)
    items$slope <- runif(10L, 1.3, 2.3)
    draw_scores(rnorm(800L), items, design)
  } else {
    do.call(simulate_responses, case[[1L]])
  }
  causes <- find_causes(scores)
  items <- gsub("item| ", "", causes$items)
  guilty <- c(
    case[[1L]][c("testlets", "reversed_items")], case[[1L]]$subscales[2L],
    which(case[[1L]]$slopes < 0.5)
  )
  named <- paste(causes$kind, items)
  c(
    right = all(vapply(case[[2L]], function(x) any(grepl(x, named)), NA)),
    innocent = !all(unlist(strsplit(na.omit(items), ",")) %in% unlist(guilty))
  )
}

given <- commandArgs(trailingOnly = TRUE)
numbers <- function() seq_len(as.integer(c(given[-1L], 60L)[1L]))
print(digits = 3L, switch(given[1L],
  planted = {
    errors <- simplify2array(each_data_set(numbers(), planted_errors))
    cbind(mean = rowMeans(errors), absolute = rowMeans(abs(errors)))
  },
  mixed = sapply(mixed_cases, function(case) {
    mean_figures(numbers(), function(number) mixed_scores(case, number))
  })
))
