# The options chosen in items q1, q2, ..., of which "A" is right.
exam_answers <- function(n = 600, n_items = 12, seed = 1, ...) {
  right <- terms_data(n, n_items, slopes = 1.4, seed = seed, ...)
  withr::local_seed(seed)
  wrong <- sample(c("B", "C", "D"), length(right), TRUE)
  as.data.frame(ifelse(right == 1L, "A", wrong))
}

# With "A" as the key, but for the items in `...`.
keyed_exam <- function(answers, ...) {
  key <- lapply(answers, function(column) "A")
  suppressMessages(irt_data(answers, key = utils::modifyList(key, list(...))))
}

# A wide table of two waves. Each person keeps a liking for each item, with the
# SD `habit`, and q1 is `dif` logits harder at the second.
two_waves <- function(n = 300, habit = 0, dif = 0, seed = 1) {
  withr::local_seed(seed)
  theta <- rnorm(n)
  liking <- matrix(rnorm(n * 8, 0, habit), n)
  wave <- function(k, theta, shift) {
    scores <- terms_data(
      n, 8, c(-1, 0, 1), theta = theta, shift = shift, seed = seed + 100L * k
    )
    data.frame(id = 100L + seq_len(n), wave = k, sex = c("f", "m"), scores)
  }
  rbind(
    wave(1L, theta, liking),
    wave(2L, theta + rnorm(n, -0.5, 0.4), liking - dif * (col(liking) == 1L))
  )
}
