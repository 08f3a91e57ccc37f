# Data that simulate_responses() cannot make: other models, groups of persons,
# skewed abilities and curves of the wrong shape. Item parameters are drawn anew
# for each data set, so a rate does not hang on one choice of them.

# `sizes` are the numbers of data sets, by condition. The `model` both makes the
# data and is fitted. A `covariate` is the groups' shares, or "number". Its
# `impact` is the difference in ability from one group to the next, or per SD.
# A share `at_floor` of the persons have next to none of the trait.
new_design <- function(sizes, n_persons, n_items, model = "rasch",
                       n_categories = 2L, missing = 0, skewed = FALSE,
                       covariate = c(0.5, 0.5), impact = 0, at_floor = 0,
                       iterations = n_iterations, ...) {
  c(as.list(environment()), list(...))
}

# A seed from the names alone, so that designs can be added in any place.
seed_by_name <- function(part, design, condition, number) {
  codes <- utf8ToInt(paste(part, design, condition))
  hash <- Reduce(function(hash, code) (31 * hash + code) %% 200003, codes, 0)
  set.seed(1e4 * hash + number)
}

# Each person's `covariate`, its value `z` as a number, and their `theta`. The
# skewed abilities have a skewness of 1.15.
draw_persons <- function(design) {
  n <- design$n_persons
  shares <- design$covariate
  if (is.numeric(shares)) {
    z <- sample(length(shares), n, TRUE, shares)
    covariate <- letters[z]
  } else {
    z <- covariate <- stats::rnorm(n)
  }
  own <- stats::rnorm(n)
  if (design$skewed) own <- (stats::rgamma(n, 3) - 3) / sqrt(3)
  own[seq_len(n) <= n * design$at_floor] <- -4
  z <- z - mean(z)
  list(covariate = covariate, z = z, theta = own + design$impact * z)
}

draw_items <- function(design) {
  n <- design$n_items
  has_slopes <- !design$model %in% c("rasch", "rsm")
  data.frame(
    location = sample(seq(-1.5, 1.5, length.out = n)),
    slope = if (has_slopes) exp(stats::runif(n, log(0.7), log(2))) else 1,
    floor = if (design$model == "3pl") 0.2 else 0
  )
}

# `theta` is persons x items, so that a fault can move it for some items.
draw_scores <- function(theta, items, design) {
  n_steps <- design$n_categories - 1L
  steps <- if (n_steps == 1L) 0 else seq(-1, 1, length.out = n_steps)
  theta <- matrix(theta, design$n_persons, nrow(items))
  scores <- vapply(seq_len(nrow(items)), function(i) {
    logits <- items$slope[i] * outer(theta[, i] - items$location[i], steps, "-")
    reached <- at_least(logits, design$model == "grm")
    reached <- items$floor[i] + (1 - items$floor[i]) * reached
    rowSums(stats::runif(nrow(theta)) < reached)
  }, theta[, 1L])
  scores[stats::runif(length(scores)) < design$missing] <- NA
  structure(scores, dimnames = list(NULL, paste0("item", seq_len(nrow(items)))))
}

# Persons x steps: the chance of each score from 1 up, or a higher one.
at_least <- function(logits, graded) {
  if (graded) {
    return(stats::plogis(logits))
  }
  up_to <- upper.tri(diag(ncol(logits)), diag = TRUE)
  weights <- exp(logits %*% up_to)
  weights %*% t(up_to) / (1 + rowSums(weights))
}

# A part whose designs have their own sizes. `check(design, condition)` gets the
# design itself, with the seed set.
new_part <- function(name, designs, check) {
  list(
    designs = names(designs), sizes = lapply(designs, `[[`, "sizes"),
    check = function(design, condition, number) {
      seed_by_name(name, design, condition, number)
      check(designs[[design]], condition)
    }
  )
}
