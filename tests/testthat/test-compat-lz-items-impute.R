# Each donor's last two items spell its row number, and no recipient has them.
donors_of <- function(recipients, complete) {
  row <- seq_len(nrow(complete)) - 1L
  filled <- cpp_impute_from_donors(
    cbind(recipients, NA, NA), cbind(complete, row %/% 30L, row %% 30L),
    FALSE, 11
  )
  drop(filled[, ncol(complete) + 1:2] %*% c(30L, 1L)) + 1
}

# The uniform number of each recipient, from donors who all tie.
uniforms <- function(n, n_donors = 30L * 200L) {
  (donors_of(matrix(0L, n), matrix(0L, n_donors)) - 0.5) / n_donors
}

test_that("the hot deck finds the donors of an exhaustive search", {
  withr::local_seed(51)
  u <- uniforms(150L)
  shapes <- list(c(4L, 2L), c(25L, 2L), c(8L, 5L), c(70L, 3L))
  for (shape in shapes) {
    draw <- function(n, top) {
      p <- plogis(outer(rnorm(n), seq(-1, 1, length.out = shape[1L]), `+`))
      matrix(rbinom(length(p), top, p), n)
    }
    complete <- draw(600L, shape[2L] - 1L)
    # Recipients may score higher than any donor.
    recipients <- draw(150L, shape[2L])
    recipients[runif(length(recipients)) < runif(150L)^2] <- NA
    nearest <- apply(recipients, 1L, function(x) {
      distance <- colSums(abs(t(complete) - x), na.rm = TRUE)
      which(distance == min(distance))
    }, simplify = FALSE)
    position <- mapply(match, donors_of(recipients, complete), nearest)
    expect_false(anyNA(position))
    # The same uniform number picks among the ties, in the order of their rows.
    n <- lengths(nearest)
    expect_true(all(abs(position - 0.5 - u * n) <= 0.5 + n / 6000))
  }
})
