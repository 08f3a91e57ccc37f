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

# The outermost call into the package, which is the one that the user typed.
user_call <- function() {
  namespace <- topenv()
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), namespace)) {
      return(sys.call(frame))
    }
  }
}

# Labels for `{.val {...}}`, cut to a number that a reader can take in.
some_of <- function(labels, most = 8L) {
  cli::cli_vec(as.character(labels), list("vec-trunc" = most))
}

# The same for plain text.
list_labels <- function(labels, most = 6L) {
  shown <- toString(utils::head(labels, most))
  if (length(labels) > most) paste0(shown, ", ...") else shown
}

big_number <- function(x) {
  format(x, big.mark = ",", scientific = FALSE, trim = TRUE)
}

# Adding 0 turns a rounded -0 into 0.
format_fixed <- function(x, digits, na = "NA") {
  text <- formatC(round(x, digits) + 0, format = "f", digits = digits)
  replace(text, is.na(x), na)
}
