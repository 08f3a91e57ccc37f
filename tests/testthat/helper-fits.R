# brms fits with arbitrary draws, made without compiling Stan. The draws carry
# Stan's own names and go through brms's renaming, so labels are rewritten as in
# a real fit. The tests' statistics hold for any draws.

# Long data from the partial credit model, with responses from 1.
long_data <- function(n_persons = 30, tops = c(2, 3, 1, 2), seed = 1) {
  withr::local_seed(seed)
  data <- expand.grid(id = seq_len(n_persons), item = seq_along(tops))
  ability <- rnorm(n_persons)
  data$y <- 1L + rbinom(nrow(data), tops[data$item], plogis(ability[data$id]))
  data$y[data$id == 1L] <- as.integer(tops) + 1L
  data$item <- paste0("I", data$item)
  data$x <- rnorm(nrow(data))
  data
}

binary_data <- function(n_persons = 30, n_items = 4, seed = 1) {
  data <- long_data(n_persons, rep(1, n_items), seed)
  data$y <- data$y - 1L
  data
}

# `extra` gives the dimensions of further parameters, by their names in Stan.
fake_fit <- function(formula, data, family, n_draws = 10, sd = 0.6,
                     extra = list(), chains = 2, seed = 1, ...) {
  skip_if_not_installed("brms")
  skip_if_not_installed("rstan")
  withr::local_seed(seed)
  fit <- suppressMessages(brms::brm(formula, data, family, empty = TRUE, ...))
  dims <- c(stan_parameters(suppressMessages(brms::standata(fit))), extra)
  names <- unlist(Map(flat_names, names(dims), dims), use.names = FALSE)
  warmup <- 2L
  n_save <- n_draws / chains + warmup
  chain <- function(i) {
    values <- unlist(Map(random_draws, names(dims), dims, n_save, sd), FALSE)
    stats::setNames(values, names)
  }
  fit$fit <- methods::new(
    methods::getClass("stanfit", where = asNamespace("rstan")),
    mode = 0L, model_pars = names(dims), par_dims = dims,
    stan_args = rep(list(list(method = "sampling")), chains),
    sim = list(
      samples = lapply(seq_len(chains), chain), chains = chains, iter = n_save,
      thin = 1L, warmup = warmup, n_save = rep(n_save, chains),
      warmup2 = rep(warmup, chains),
      permutation = rep(list(seq_len(n_save - warmup)), chains),
      pars_oi = names(dims), dims_oi = dims, fnames_oi = names,
      n_flatnames = length(names)
    )
  )
  suppressMessages(brms::rename_pars(fit))
}

# The dimensions of the parameters that predictions need, from the Stan data.
stan_parameters <- function(data) {
  dims <- list()
  for (design in grep("^X($|_)", names(data), value = TRUE)) {
    name <- sub("^X", "b", design)
    centred <- is_centred(data[[design]], name, data)
    if (ncol(data[[design]]) > centred) {
      dims[[name]] <- ncol(data[[design]]) - centred
    }
    if (centred) dims[[paste0(name, "_Intercept")]] <- integer()
  }
  c(dims, threshold_parameters(data), group_parameters(data), lp__ = list(NULL))
}

# Non-linear parameters keep their intercept among the other coefficients.
is_centred <- function(design, name, data) {
  non_linear <- is.null(data[["X"]]) && !name %in% c("b_disc", "b_hu") &&
    !any(startsWith(names(data), "Y_"))
  "Intercept" %in% colnames(design) && !non_linear
}

threshold_parameters <- function(data) {
  dims <- list()
  for (field in grep("^nthres", names(data), value = TRUE)) {
    suffix <- sub("^nthres", "", field)
    grouped <- !is.null(data[[paste0("ngrthres", suffix)]])
    groups <- if (grouped) paste0("_", seq_along(data[[field]]))
    dims[paste0("b", suffix, "_Intercept", groups)] <- as.list(data[[field]])
  }
  dims
}

group_parameters <- function(data) {
  designs <- grep("^Z_", names(data), value = TRUE)
  levels <- data[sub("^Z_([0-9]+)_.*", "N_\\1", designs)]
  stats::setNames(levels, sub("^Z", "r", designs))
}

flat_names <- function(name, dim) {
  if (length(dim) == 0L) {
    return(name)
  }
  cells <- expand.grid(lapply(dim, seq_len))
  sprintf("%s[%s]", name, do.call(paste, c(cells, sep = ",")))
}

# A list with one vector of draws for each element. Thresholds are in order.
random_draws <- function(name, dim, n_draws, sd) {
  values <- matrix(rnorm(prod(dim) * n_draws, sd = sd), prod(dim))
  if (grepl("Intercept", name)) values[] <- apply(values, 2L, sort)
  lapply(seq_len(prod(dim)), function(j) values[j, ])
}

pcm_fit <- function(data = long_data(), family = brms::acat(), ...) {
  fake_fit(y | thres(gr = item) ~ 1 + (1 | id), data, family, ...)
}

rasch_fit <- function(data = binary_data(), family = brms::bernoulli(), ...) {
  fake_fit(y ~ 0 + item + (1 | id), data, family, ...)
}

source_of <- function(fit, item = "item", person = "id") {
  draws_source(fit, rlang::quo(!!item), rlang::quo(!!person), NULL, NULL)
}

# The same model as arrays, all computed by brms.
arrays_of <- function(fit, item = "item", person = "id", yrep = NULL, ...) {
  made_up_draws(
    brms::posterior_epred(fit), yrep,
    response = c(suppressMessages(brms::standata(fit))$Y),
    person = fit$data[[person]], item = fit$data[[item]], ...
  )
}

# Arrays with no brms: random probabilities for `data`, whose `y` counts from 1.
random_epred <- function(data, n_draws = 6, sd = 1, seed = 1) {
  withr::local_seed(seed)
  top <- ave(data$y, data$item, FUN = function(y) max(y, 2, na.rm = TRUE))
  shape <- c(n_draws, nrow(data), max(top))
  weights <- array(exp(rnorm(prod(shape), sd = sd)), shape)
  weights[slice.index(weights, 3L) > top[slice.index(weights, 2L)]] <- 0
  weights / c(rowSums(weights, dims = 2L))
}

random_arrays <- function(data = long_data(), ..., yrep = NULL) {
  made_up_draws(random_epred(data, ...), yrep, data$y, data$id, data$item)
}

# The engine's own account of each row: draws x rows matrices.
engine_rows <- function(x, method = "theta", source = source_of(x)) {
  spec <- function(layout) {
    rows_spec(c("mean", "variance", "p", "score_rep"), length(source$rows$item))
  }
  run_statistics(source, list(rows = spec), method, execution())$outputs$rows
}

# The long_data() with a column for each item, in which binary items count from
# 0. `has_I1` and so on say who answered.
wide_table <- function(long = long_data()) {
  scores <- tapply(long$y, long[c("id", "item")], identity)
  is_binary <- apply(scores, 2L, max, na.rm = TRUE) == 2L
  scores[, is_binary] <- scores[, is_binary] - 1L
  id <- as.integer(rownames(scores))
  answered <- `colnames<-`(!is.na(scores), paste0("has_", colnames(scores)))
  data.frame(id, age = id / 10, scores, answered)
}

# A response for each item, with these families. In `formulas`, "%1$s" stands
# for the item; a further formula follows a semicolon.
wide_formula <- function(families, formulas = "%1$s ~ 1 + (1 | p | id)", ...) {
  skip_if_not_installed("brms")
  texts <- sprintf(formulas, paste0("I", seq_along(families)))
  forms <- Map(function(text, family) {
    parts <- lapply(strsplit(text, ";")[[1L]], stats::as.formula, globalenv())
    brms::bf(parts[[1L]], flist = parts[-1L], family = family, ...)
  }, texts, families)
  brms::mvbf(flist = unname(forms), rescor = FALSE)
}

# As arrays_of(), from brms's predictions of one response after another.
arrays_of_wide <- function(fit, items = fit$formula$responses) {
  stan_data <- suppressMessages(brms::standata(fit))
  each <- Map(function(name, item) {
    p <- brms::posterior_epred(fit, resp = name)
    answered <- fit$data[[paste0("has_", item)]] %||% TRUE
    list(
      p = if (is.matrix(p)) array(c(1 - p, p), c(dim(p), 2L)) else p,
      rows = data.frame(
        y = c(stan_data[[paste0("Y_", name)]]) + is.matrix(p),
        id = fit$data$id[answered], item = factor(item, items)
      )
    )
  }, fit$formula$responses, items)
  rows <- do.call(rbind, lapply(each, `[[`, "rows"))
  epred <- array(0, c(nrow(each[[1L]]$p), nrow(rows), max(rows$y)))
  for (one in each) {
    epred[, rows$item == one$rows$item[1L], seq_len(dim(one$p)[3L])] <- one$p
  }
  made_up_draws(epred, NULL, rows$y, rows$id, rows$item)
}

expect_wide_fit_matches <- function(fit, kind = "parameters", ...) {
  expect_identical(source_of(fit)$kind, kind)
  arrays <- arrays_of_wide(fit, ...)
  for (method in c("theta", "conditional")) {
    q3 <- q3_statistic(fit, method = method, summary = FALSE)
    oracle <- oracle_q3(arrays, method = method)
    expect_false(all(is.na(oracle)))
    expect_close(q3_matrix(q3), oracle, 1e-8)
  }
}
