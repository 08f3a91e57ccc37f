# Much of what brms spends on preparing a small prediction goes on two chores.
# Each is behind an exported generic, so our private copy of a fit has methods
# that give brms the same answers sooner. A version of brms that never calls
# them is slower, and no less right.

# brms parses the formula anew in each of its functions, and so three times for
# one prediction. The returned fit and its copies share one parse.
parse_once <- function(fit) {
  fit$formula <- structure(
    fit$formula,
    class = c("irtcheck_formula", class(fit$formula)),
    last_parse = new.env(parent = emptyenv())
  )
  fit
}

# brms may edit a formula before it parses it, so the whole call must match.
#' @exportS3Method brms::brmsterms
brmsterms.irtcheck_formula <- function(formula, ...) {
  last <- attr(formula, "last_parse")
  attr(formula, "last_parse") <- NULL
  class(formula) <- setdiff(class(formula), "irtcheck_formula")
  arguments <- list(formula, ...)
  if (!identical(arguments, last$arguments)) {
    last$terms <- parse_formula(formula, ...)
    last$arguments <- arguments
  }
  last$terms
}

# brms gives some group terms random ids. A seed's replicates must not depend on
# how often it does so.
parse_formula <- function(formula, ...) {
  keeping_random_state(brms::brmsterms(formula, ...))
}

# For the one chain without warmup that with_draws() makes. The usual way leads
# through a tibble with a column for each variable.
#' @exportS3Method posterior::as_draws_matrix
as_draws_matrix.irtcheck_chain <- function(x, ...) {
  if (...length() > 0L) {
    return(NextMethod())
  }
  chain <- x$fit@sim$samples[[1L]]
  posterior::as_draws_matrix(matrix(
    unlist(chain, use.names = FALSE),
    ncol = length(chain), dimnames = list(NULL, names(chain))
  ))
}

# ------------------------------------------------------------------------------
# brms builds the design of a group-level term with one R call for each row of
# the data, which is most of its time on large data. But a person's rows are
# mostly alike in that term. So brms gets each distinct row once, and its
# answer is repeated.

# The same as brms::prepare_predictions().
prepare_by_distinct_rows <- function(fit, ...) {
  # A term re() looks up each row's level in the data that would be shortened.
  if (has_re_terms(fit)) {
    return(brms::prepare_predictions(fit, ...))
  }
  fit$row_kinds <- new.env(parent = emptyenv())
  class(fit) <- c("irtcheck_distinct", class(fit))
  prep <- brms::prepare_predictions(fit, ...)
  repeat_rows(prep, fit$row_kinds)
}

repeat_rows <- function(prep, row_kinds) {
  for (field in intersect(c("dpars", "nlpars"), names(prep))) {
    prep[[field]][] <- lapply(prep[[field]], repeat_group_rows, row_kinds)
  }
  if (!is.null(prep[["resps"]])) {
    prep$resps[] <- lapply(prep$resps, repeat_rows, row_kinds)
  }
  prep
}

# Notes in `row_kinds`, by group, which distinct row stands for each row.
#' @exportS3Method brms::standata
standata.irtcheck_distinct <- function(object, ...) {
  data <- NextMethod()
  for (group in unique(object$ranef$group)) {
    fields <- group_fields(data, object$ranef$id[object$ranef$group == group])
    # Responses with different subsets have different rows.
    if (length(unique(lengths(data[fields]))) == 1L) {
      columns <- lapply(data[fields], bare_vector)
      kind <- number_distinct_rows(columns)
      data[fields] <- lapply(columns, `[`, !duplicated(kind))
      assign(group, kind, object$row_kinds)
    }
  }
  data
}

# In the Stan data of the terms with these ids, each row has its level in J,
# its predictors in Z, and any weights of multiple membership in W.
group_fields <- function(data, ids) {
  pattern <- sprintf("^[JZW]_(%s)(_|$)", paste(unique(ids), collapse = "|"))
  grep(pattern, names(data), value = TRUE)
}

# Numbers the rows of some columns in the order in which they first appear.
number_distinct_rows <- function(columns) {
  codes <- do.call(rbind, lapply(columns, as_codes))
  cpp_number_sequences(nrow(codes) * 0:ncol(codes), codes) + 1L
}

# Integers that are equal where `x` is. An intercept needs no search.
as_codes <- function(x) {
  if (is.integer(x)) {
    return(x)
  }
  if (isTRUE(min(x) == max(x))) integer(length(x)) else match(x, x)
}

repeat_group_rows <- function(predictor, row_kinds) {
  terms <- if (is.list(predictor)) predictor[["re"]]
  for (field in intersect(c("Z", "Zsp", "Zcs"), names(terms))) {
    for (group in intersect(names(terms[[field]]), names(row_kinds))) {
      design <- terms[[field]][[group]]
      kind <- row_kinds[[group]]
      if (NROW(design) == max(kind)) {
        predictor$re[[field]][[group]] <- design[kind, , drop = FALSE]
      }
    }
  }
  predictor
}
