# Runs `code`, and puts R's random number generator back as it was.
keeping_random_state <- function(code) {
  previous <- globalenv()$.Random.seed
  on.exit(if (!is.null(previous)) {
    assign(".Random.seed", previous, envir = globalenv())
  } else if (!is.null(globalenv()$.Random.seed)) {
    rm(".Random.seed", envir = globalenv())
  })
  code
}
