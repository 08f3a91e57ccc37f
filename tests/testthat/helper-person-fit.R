# Plain-R oracles for abilities, lz and the marginal likelihood. A test is a
# list of items, and an item a function from theta to its probabilities.

logistic_item <- function(a, b, c = 0, u = 1) {
  force(list(a, b, c, u))
  function(theta) {
    right <- c + (u - c) * plogis(a * (theta - b))
    c(1 - right, right)
  }
}

adjacent_item <- function(a, b) {
  force(list(a, b))
  function(theta) proportions(exp(cumsum(c(0, a * (theta - b[!is.na(b)])))))
}

graded_item <- function(a, b) {
  force(list(a, b))
  function(theta) -diff(c(1, plogis(a * (theta - b[!is.na(b)])), 0))
}

# From a table with columns a, and b (with c and u) or b1, b2, ...
oracle_test <- function(table, model = "3pl") {
  table <- as.data.frame(table)
  lapply(seq_len(nrow(table)), function(i) {
    b <- unlist(table[i, grep("^b", names(table))], use.names = FALSE)
    switch(model,
      grm = graded_item(table$a[i], b),
      gpcm = , rasch = adjacent_item(table$a[i], b),
      logistic_item(table$a[i], b, c(table$c[i], 0)[1], c(table$u[i], 1)[1])
    )
  })
}

random_item_table <- function(n_items, model, n_steps = 3) {
  a <- if (model %in% c("rasch", "1pl")) 1 else runif(n_items, 0.8, 2)
  b <- seq(-1.8, 1.8, length.out = n_items) + rnorm(n_items, sd = 0.1)
  if (model %in% c("gpcm", "grm") || (model == "rasch" && n_steps > 1)) {
    steps <- outer(b / 2, seq(-1, 1, length.out = n_steps), "+")
    colnames(steps) <- paste0("b", seq_len(n_steps))
    return(data.frame(a, steps))
  }
  data.frame(a, b, c = if (model == "3pl") runif(n_items, 0.1, 0.25) else 0)
}

simulate_from_table <- function(n, table, model, missing = 0,
                                theta = rnorm(n)) {
  steps <- as.matrix(table[grep("^b", names(table))])
  scores <- vapply(seq_len(nrow(table)), function(i) {
    logits <- table$a[i] * outer(theta, steps[i, !is.na(steps[i, ])], "-")
    reach <- if (model %in% c("gpcm", "rasch")) {
      sums <- upper.tri(diag(ncol(logits)), diag = TRUE)
      weights <- exp(logits %*% sums)
      weights %*% t(sums) / (1 + rowSums(weights))
    } else {
      floor <- c(table$c[i], 0)[1]
      floor + (1 - floor) * plogis(logits)
    }
    as.integer(rowSums(runif(n) < reach))
  }, integer(n))
  scores[runif(length(scores)) < missing] <- NA
  matrix(scores, n, dimnames = list(NULL, paste0("i", seq_len(nrow(table)))))
}

oracle_log_lik <- function(x, test, theta) {
  sum(vapply(which(!is.na(x)), function(i) log(test[[i]](theta)[x[i] + 1]), 1))
}

# The sums of Snijders (2001), with derivatives by central differences.
oracle_person <- function(x, test, theta, method = "ML", mu = 0, sigma = 1) {
  answered <- which(!is.na(x))
  at <- function(theta) unlist(lapply(test[answered], function(f) f(theta)))
  item <- rep(answered, lengths(lapply(test[answered], function(f) f(0))))
  score <- sequence(rle(item)$lengths) - 1
  chosen <- score == x[item]
  h <- 1e-4
  p <- at(theta)
  first <- (at(theta + h) - at(theta - h)) / (2 * h)
  second <- (at(theta + h) - 2 * p + at(theta - h)) / h^2
  centred <- function(v) v - ave(p * v, item, FUN = sum)
  information <- sum(first^2 / p)
  r0 <- switch(method,
    ML = 0,
    BM = (mu - theta) / sigma^2,
    WL = sum(first * second / p) / (2 * information)
  )
  w <- centred(log(p))
  shift <- sum(first * w) / information
  corrected <- w - shift * first / p
  variances <- tapply(p * centred(score)^2, item, sum)
  squares <- centred(score)[chosen]^2
  c(
    equation = sum((first / p)[chosen]) + r0,
    se = 1 / sqrt(information + (method == "BM") / sigma^2),
    lz = sum(w[chosen]) / sqrt(sum(p * w^2)),
    lzstar = (sum(w[chosen]) + shift * r0) / sqrt(sum(p * corrected^2)),
    skewness = sum(p * corrected^3) / sum(p * corrected^2)^1.5,
    infit = sum(squares) / sum(variances), outfit = mean(squares / variances)
  )
}

oracle_persons <- function(scores, test, theta, ...) {
  rows <- lapply(seq_along(theta), function(person) {
    oracle_person(scores[person, ], test, theta[person], ...)
  })
  as.data.frame(do.call(rbind, rows))
}

# Each person's marginal log-likelihood, on a grid much finer than the fit's.
oracle_marginal <- function(scores, test, nodes = seq(-7, 7, by = 0.1)) {
  log_lik <- 0
  for (i in seq_along(test)) {
    term <- log(sapply(nodes, test[[i]]))[scores[, i] + 1, , drop = FALSE]
    log_lik <- log_lik + replace(term, is.na(term), 0)
  }
  drop(log(exp(log_lik) %*% proportions(dnorm(nodes))))
}

# P(a pattern at most as probable | total), by listing every pattern.
oracle_conditional_p <- function(x, test) {
  p <- lapply(test[!is.na(x)], function(f) f(0))
  x <- x[!is.na(x)]
  patterns <- as.matrix(expand.grid(lapply(lengths(p) - 1, seq, from = 0)))
  patterns <- patterns[rowSums(patterns) == sum(x), , drop = FALSE]
  chance <- function(y) prod(mapply(function(item, k) item[k + 1], p, y))
  chances <- apply(patterns, 1, chance)
  sum(chances[chances <= chance(x) * (1 + 1e-9)]) / sum(chances)
}
