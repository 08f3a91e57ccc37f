# The linear predictors of a probed brms model (see probe_model()) as sparse
# designs: a matrix of `weights`, variables x rows, an `offset` and a `link`.

# Constants, single parameters, and sums of population and group effects.
is_linear <- function(predictor) {
  if (is.numeric(predictor)) {
    return(length(predictor) <= 2L)
  }
  if (is_stack(predictor)) {
    each <- stacked_predictors(predictor)
    links <- lapply(each, design_link, predictor$dpar)
    return(all(vapply(each, is_linear, NA)) && length(unique(links)) == 1L)
  }
  has_plain_terms(predictor) &&
    predictor$family$link %in% c("logit", "probit", "identity", "log")
}

has_plain_terms <- function(predictor) {
  inherits(predictor, "bprepl") &&
    all(lengths(predictor[c("sp", "sm", "gp", "ac")]) == 0L)
}

linear_design <- function(predictor, dpar, n_rows, n_variables) {
  if (is_stack(predictor)) {
    return(stacked_design(predictor, n_variables))
  }
  terms <- if (is.list(predictor)) {
    predictor_terms(predictor)
  } else if (length(predictor) == 2L) {
    list(design_terms(matrix(1, n_rows), as.matrix(predictor)))
  }
  all_of <- function(field) as.double(unlist(lapply(terms, `[[`, field)))
  offset <- if (is.list(predictor)) predictor$offset else predictor
  list(
    weights = Matrix::sparseMatrix(
      i = all_of("variable"), j = all_of("row"), x = all_of("weight"),
      dims = c(n_variables, n_rows), check = FALSE
    ),
    offset = if (is.list(predictor) || length(predictor) == 1L) {
      if (length(offset) > 0L) rep_len(as.double(offset), n_rows)
    },
    link = design_link(predictor, dpar)
  )
}

# The family applies the link of mu.
design_link <- function(predictor, dpar) {
  if (is.list(predictor) && dpar != "mu") predictor$family$link
}

stacked_design <- function(stack, n_variables) {
  designs <- lapply(stack$preps, function(prep) {
    linear_design(prep$dpars[[stack$dpar]], stack$dpar, prep$nobs, n_variables)
  })
  offset <- unlist(lapply(designs, function(design) {
    design$offset %||% double(ncol(design$weights))
  }))
  list(
    weights = do.call(cbind, lapply(designs, `[[`, "weights")),
    offset = if (any(offset != 0)) offset, link = designs[[1L]]$link
  )
}

predictor_terms <- function(predictor) {
  groups <- lapply(names(predictor$re[["r"]]), function(group) {
    design_terms(predictor$re[["Z"]][[group]], predictor$re[["r"]][[group]])
  })
  population <- predictor$fe
  c(groups, if (length(population$b) > 0L) {
    list(design_terms(population$X, population$b))
  })
}

# The nonzero entries of a dense or sparse matrix of rows x coefficients.
design_terms <- function(design, coefficients) {
  if (is.matrix(design)) {
    cell <- which(design != 0) - 1
    entries <- list(
      i = cell %% nrow(design) + 1, j = cell %/% nrow(design) + 1,
      x = design[cell + 1]
    )
  } else {
    entries <- Matrix::mat2triplet(design)
  }
  nonzero <- entries$x != 0
  list(
    row = entries$i[nonzero], weight = entries$x[nonzero],
    variable = unname(coefficients[1L, ])[entries$j[nonzero]]
  )
}

apply_design <- function(design, values) {
  as.vector(Matrix::crossprod(design$weights, values)) + (design$offset %||% 0)
}

used_variables <- function(design) {
  which(tabulate(design$weights@i + 1L, nrow(design$weights)) > 0L)
}

# The fields of irt::Predictor for these `rows`. `columns` gives each variable
# its place among the draws.
design_fields <- function(design, rows, columns) {
  weights <- design$weights[, rows, drop = FALSE]
  list(
    start = weights@p,
    parameter = columns[weights@i + 1L],
    weight = if (any(weights@x != 1)) weights@x,
    offset = design$offset[rows],
    link = design$link
  )
}

# ------------------------------------------------------------------------------
# The non-linear predictors of a probed brms model, as arithmetic on linear
# designs. A design is then a linear_design(), or an `op` with its `first`
# operand and perhaps a `second`, which are designs again.

# What irt::Expression can compute, by the number of operands.
formula_operations <- list(
  list(exp = exp, inv_logit = stats::plogis, Phi = stats::pnorm),
  list("+" = `+`, "-" = `-`, "*" = `*`, "/" = `/`)
)

# The design of one of the family's parameters, or NULL if the core cannot
# compute it.
dpar_design <- function(dpar, prep, n_variables) {
  predictor <- prep$dpars[[dpar]]
  if (is_linear(predictor)) {
    return(linear_design(predictor, dpar, prep$nobs, n_variables))
  }
  if (inherits(predictor, "bprepnl") && dpar != "hu") {
    link <- design_link(predictor, dpar)
    design <- nlpar_design(predictor, prep, n_variables)
    if (!is.null(design) && all(link %in% c("identity", "log"))) {
      replace(design, "link", list(link))
    }
  }
}

nlpar_design <- function(predictor, prep, n_variables) {
  if (has_plain_terms(predictor)) {
    return(linear_design(predictor, "mu", prep$nobs, n_variables))
  }
  if (!inherits(predictor, "bprepnl")) {
    return(NULL)
  }
  parameters <- prep$nlpars[predictor$used_nlpars]
  known <- function(values) known_design(values, prep$nobs, n_variables)
  covariates <- Filter(is.matrix, predictor$C)
  named <- c(
    lapply(parameters, nlpar_design, prep, n_variables),
    lapply(covariates, function(by_draw) known(by_draw[1L, ]))
  )
  formula_design(predictor$nlform, named, known)
}

# For numbers that are the same in every draw.
known_design <- function(values, n_rows, n_variables) {
  if (is.numeric(values)) {
    list(
      weights = Matrix::sparseMatrix(
        integer(), integer(),
        x = double(), dims = c(n_variables, n_rows)
      ),
      offset = rep_len(as.double(values), n_rows)
    )
  }
}

# `named` has the designs of the names in the `formula`, and `known()` makes
# that of a number.
formula_design <- function(formula, named, known) {
  if (is.name(formula)) {
    return(named[[as.character(formula)]])
  }
  if (!is.call(formula)) {
    return(known(formula))
  }
  op <- deparse1(formula[[1L]])
  operands <- lapply(as.list(formula)[-1L], formula_design, named, known)
  if (op == "(") {
    return(operands[[1L]])
  }
  is_sign <- op %in% c("+", "-") && length(operands) == 1L
  new_operation(op, c(if (is_sign) list(known(0)), operands))
}

new_operation <- function(op, operands) {
  n <- length(operands)
  computable <- n %in% 1:2 && op %in% names(formula_operations[[n]])
  if (computable && all(lengths(operands) > 0L)) {
    c(op = op, rlang::set_names(operands, c("first", "second")[seq_len(n)]))
  }
}

operands_of <- function(design) {
  design[intersect(c("first", "second"), names(design))]
}

is_operation <- function(design) {
  !is.null(design[["op"]])
}

# The linear designs in a design.
linear_parts <- function(design) {
  if (!is_operation(design)) {
    return(list(design))
  }
  unlist(lapply(unname(operands_of(design)), linear_parts), recursive = FALSE)
}

# By row, for one draw's `values` of all variables.
evaluate_design <- function(design, values) {
  if (!is_operation(design)) {
    return(apply_design(design, values))
  }
  operands <- lapply(unname(operands_of(design)), evaluate_design, values)
  do.call(formula_operations[[length(operands)]][[design$op]], operands)
}
