# Calling a function with a list of arguments.

# do.call(), but with the arguments' names and not their values in the call,
# which a traceback would otherwise print.
call_with <- function(work, arguments) {
  symbols <- rlang::syms(rlang::set_names(names(arguments)))
  eval(as.call(c(quote(.work), symbols)), c(arguments, .work = work))
}

# The function `f`, which works only when its arguments differ from last time.
remembering <- function(f) {
  last <- NULL
  function(...) {
    arguments <- list(...)
    if (!identical(last$arguments, arguments)) {
      last <<- list(arguments = arguments, value = f(...))
    }
    last$value
  }
}
