# Runs `code`, and puts R's random number generator back as it was.
keeping_random_state <- function(code) {
  previous <- globalenv()$.Random.seed
  on.exit(restore_random_state(previous))
  code
}

restore_random_state <- function(state) {
  if (!is.null(state)) {
    assign(".Random.seed", state, envir = globalenv())
  } else if (!is.null(globalenv()$.Random.seed)) {
    rm(".Random.seed", envir = globalenv())
  }
}

# The one number that a call takes from R's generator; C++ keys its streams by
# this, the draw and the person.
draw_seed <- function() {
  sum(floor(stats::runif(2L) * 2^26) * c(2^26, 1))
}

# Until the caller returns, random numbers come from the `seed`. Then R's own
# are as they were. NULL leaves it at those.
local_seed <- function(seed, frame = parent.frame()) {
  if (!is.null(seed)) {
    seed <- check_count(seed, min = -.Machine$integer.max)
    restore <- as.call(list(restore_random_state, globalenv()$.Random.seed))
    do.call(on.exit, list(restore, TRUE, FALSE), envir = frame)
    set.seed(seed)
  }
}

with_own_seed <- function(seed, code) {
  local_seed(seed)
  code
}

# Returns `run(seed)`, for a seed that would give the same again: the user's,
# the one that set.seed() was just given, or a new one.
with_known_seed <- function(seed, run) {
  fresh <- if (is.null(seed)) fresh_seed()
  if (!is.null(fresh)) {
    return(run(fresh))
  }
  seed <- seed %||% sample.int(999999L, 1L)
  with_own_seed(seed, run(as.integer(seed)))
}

# The argument of set.seed(), if no number has been drawn since. R fills its
# state by x <- 69069 x + 1 modulo 2^32, and the third entry is 52 steps on.
fresh_seed <- function() {
  state <- globalenv()$.Random.seed
  if (length(state) != 626L || is.na(state[3L])) {
    return(NULL)
  }
  inverse <- 2783094533
  x <- state[3L]
  for (step in seq_len(52L)) {
    x <- (x - 1) %% 2^32
    x <- ((x %/% 2^16 * inverse) %% 2^16 * 2^16 + x %% 2^16 * inverse) %% 2^32
  }
  seed <- if (x > 2^31) x - 2^32 else x
  again <- if (seed != 2^31) with_own_seed(seed, globalenv()$.Random.seed)
  if (identical(again, state)) as.integer(seed)
}
