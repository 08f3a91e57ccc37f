# Six items scored 0 to 3, for the tests of the reader.
small_survey <- function(n = 120L) {
  withr::local_seed(7L)
  theta <- stats::rnorm(n)
  items <- lapply(seq(-0.8, 0.8, length.out = 6L), function(location) {
    stats::rbinom(n, 3L, stats::plogis(theta - location))
  })
  stats::setNames(as.data.frame(items), paste0("q", 1:6))
}

as_long <- function(wide, names = c("id", "item", "resp")) {
  stats::setNames(data.frame(
    rep(seq_len(nrow(wide)), ncol(wide)), rep(names(wide), each = nrow(wide)),
    unlist(wide, use.names = FALSE)
  ), names)
}

read_quietly <- function(...) suppressMessages(irt_data(...))

expect_scores <- function(data, wide) {
  testthat::expect_identical(data$scores, as.matrix(wide))
}

expect_refused <- function(code, pattern) {
  withr::local_options(cli.condition_width = Inf)
  testthat::expect_error(
    suppressMessages(code), pattern,
    class = "irtcheck_error"
  )
}

# Items scored 1 to 5.
likert_survey <- function(n = 400L, n_items = 8L, seed = 1L) {
  withr::local_seed(seed)
  data <- simulate_responses(n, n_items, 5L)
  stats::setNames(
    as.data.frame(unname(as.matrix(data)) + 1L), paste0("q", seq_len(n_items))
  )
}

# The warnings or messages of `code`, each on one line.
said <- function(code, class = "warning") {
  heard <- character()
  hear <- function(condition) {
    text <- gsub("\\s+", " ", conditionMessage(condition))
    if (inherits(condition, class)) heard <<- c(heard, text)
    tryInvokeRestart("muffleWarning")
    tryInvokeRestart("muffleMessage")
  }
  withCallingHandlers(code, warning = hear, message = hear)
  heard
}

# What becomes of `data` if the user runs the first code in the `advice`.
follow <- function(advice, data) {
  advice <- gsub("\\s+", " ", advice)
  code <- regmatches(advice, regexpr("`(subset[(])?data[,[][^`]*", advice))
  code <- substring(code, 2L)
  result <- eval(str2expression(code))
  if (grepl("<-", code, fixed = TRUE)) data else result
}

# For made-up data that the reader is right to doubt.
undoubted <- function(code) {
  suppressWarnings(code, classes = "irtcheck_data_warning")
}

made_up_draws <- function(...) undoubted(irt_draws(...))
