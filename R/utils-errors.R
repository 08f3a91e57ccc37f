# Errors, warnings and messages. Their text is cli markup, so users' labels go
# in through `{.val {label}}` and never through paste().

abort_irt <- function(message, class = NULL, ..., .envir = parent.frame()) {
  cli::cli_abort(
    message, ...,
    class = c(class, "irtcheck_error"), call = user_call(), .envir = .envir
  )
}

warn_irt <- function(message, class = NULL, .envir = parent.frame()) {
  cli::cli_warn(message, class = c(class, "irtcheck_warning"), .envir = .envir)
}

inform_irt <- function(message, class = NULL, .envir = parent.frame()) {
  cli::cli_inform(
    message,
    class = c(class, "irtcheck_message"), .envir = .envir
  )
}

# Warns that the data may not be what they were taken for. Returns the `problem`
# as plain text, for the results to repeat.
doubt <- function(problem, cure, .envir = parent.frame()) {
  warn_irt(c(problem, i = cure), "irtcheck_data_warning", .envir)
  text <- cli::ansi_strip(cli::format_inline(problem, .envir = .envir))
  gsub("\\s+", " ", text)
}

# R code as cli markup.
as_markup <- function(code) {
  sprintf("{.code %s}", gsub("([{}])", "\\1\\1", code))
}

# The outermost call into the package, which is the one that the user typed.
user_call <- function() {
  namespace <- topenv()
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), namespace)) {
      return(sys.call(frame))
    }
  }
}
