#' Find misfitting raters, criteria and persons in ratings
#'
#' [item_fit()] and [person_fit()] for a many-facet Rasch fit.
#'
#' `item_fit()` takes the levels of one facet as its items. It sets their infit
#' and outfit, as [diagnose_mfrm()] gives them, against those of ratings that
#' are simulated and refitted as for [Q3][q3_statistic.mfrm_fit]. An erratic
#' rater has a high infit, and one who keeps to the middle of the scale a low
#' one.
#'
#' `person_fit()` takes each of a person's ratings as an item, with the fit's
#' levels and steps as known. `theta` follows `ability_method`, as lz* requires,
#' and so differs a little from the fit's estimate. `p` is the chance of ratings
#' at most as probable, given the person's total and, as in the bootstrap, the
#' levels and steps of marginal ML. Beyond 300 ratings it comes from `lzstar`
#' and its skewness. Ratings by extreme levels do not count.
#'
#' @param x A result of [fit_mfrm()].
#' @param facet String: the facet whose levels are checked, in any letter case.
#' @param iterations Whole number: the bootstrap's replicates for `item_fit()`,
#'   and as in [person_fit()] otherwise.
#' @param method Only `"conditional"`: replicates keep each person's total.
#' @param ... Must be empty.
#' @inheritParams person_fit
#' @inheritParams execution
#' @return The tibbles of [item_fit()] and [person_fit()]. `item` holds the
#'   levels, `n` and `n_items` count ratings, and `score` sums them as they were
#'   written.
#' @examples
#' set.seed(1)
#' ratings <- expand.grid(Person = 1:50, Rater = LETTERS[1:5], Criterion = 1:3)
#' ratings$Score <- rbinom(750, 3, plogis(rnorm(50)[ratings$Person]))
#' ratings$Score[ratings$Rater == "E"] <- sample(0:3, 150, replace = TRUE)
#'
#' fit <- fit_mfrm(ratings, "Person", c("Rater", "Criterion"), "Score")
#' item_fit(fit, facet = "Rater", iterations = 99)
#' person_fit(fit, iterations = 500)
#' @export
item_fit.mfrm_fit <- function(x, method = "conditional", facet = "Rater",
                              iterations = 1000,
                              cores = getOption("mc.cores", 1), future = FALSE,
                              seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  check_own_mfrm(x, "for item fit")
  facet <- check_facet(facet, mfrm_facets(x))
  check_choice(method, "conditional")
  statistics <- list(items = item_fit_spec)
  source <- rating_source(x, facet, check_count(iterations))
  run <- run_statistics(source, statistics, "theta", execution(cores, future))
  level_fit_result(x, facet, run$outputs$items)
}

# The `q3` and `items` of one facet from one set of refits. With the same seed
# they are what q3_statistic() and item_fit() give.
check_facet_levels <- function(fit, facet, iterations, execution,
                               min_pairs = 5L) {
  check_own_mfrm(fit, "for the bootstrap")
  observed <- observe_level_pairs(fit, NULL, facet, min_pairs, "standardized")
  statistics <- list(
    q3 = level_q3_spec(observed, iterations), items = item_fit_spec
  )
  source <- rating_source(fit, facet, iterations)
  outputs <- run_statistics(source, statistics, "theta", execution)$outputs
  list(
    q3 = new_mfrm_q3(observed, default_q3_thresholds, outputs$q3$q3_rep),
    items = level_fit_result(fit, facet, outputs$items)
  )
}

level_fit_result <-  function(fit, facet, outputs) {
  levels <- fit$ratings$levels[[facet]]
  n <- tabulate(fit$ratings$level[[facet]][fit$rows$used], length(levels))
  summarise_item_fit(
    levels, n, lapply(outputs, function(x) replace(x, is.nan(x), NA)),
    c(refit_info(nrow(outputs$infit_rep)), list(facet = facet))
  )
}

# ------------------------------------------------------------------------------

#' Residuals and mean squares of a many-facet Rasch fit
#'
#' Compares each rating with its expectation at the estimates, which under MML
#' are the persons' EAPs.
#'
#' Infit is the sum of squared residuals over the sum of their variances, and
#' outfit the mean squared standardized residual. Both tend to lie below 1 when
#' persons have few ratings, as each estimate leans towards its own ratings;
#' [item_fit()] gives a reference that allows for this.
#'
#' Ratings that the fit set aside for extreme scores have no residual variance
#' at the maximum of the likelihood. Their `StdResidual` is `NA`, and they count
#' in neither `N`, the mean squares nor Q3.
#'
#' @param fit A result of [fit_mfrm()]. A fit made by the mfrmr package is
#'   handed to that package's function of this name.
#' @param ... Passed to mfrmr for its fits; otherwise empty.
#' @return A list of two tibbles:
#' * `obs`, one row per rating that has a score, in the order of the data:
#'   `Person`, the facets, `Observed`, `Expected`, `Var`, `Residual` and
#'   `StdResidual`.
#' * `fit`, one row per level and then per person (`Facet` is `"Person"`):
#'   `Facet`, `Level`, `N`, `Infit` and `Outfit`.
#' @examples
#' set.seed(1)
#' ratings <- expand.grid(Person = 1:60, Rater = c("A", "B", "C", "D"))
#' ratings$Score <- rbinom(240, 4, plogis(rnorm(60)[ratings$Person]))
#' diagnostics <- diagnose_mfrm(fit_mfrm(ratings, "Person", "Rater", "Score"))
#' diagnostics
#' diagnostics$obs
#' @export
diagnose_mfrm <- function(fit, ...) {
  if (!is_own_mfrm(check_mfrm(fit))) {
    check_installed("mfrmr", "for a fit that it made")
    return(mfrmr::diagnose_mfrm(fit, ...))
  }
  check_no_dots(...)
  structure(
    list(
      obs = rating_residuals(fit), fit = mean_square_table(fit),
      log_likelihood = fit$log_likelihood, format_version = format_version
    ),
    class = "irtcheck_mfrm_diagnostics"
  )
}

rating_residuals <- function(fit) {
  ratings <- fit$ratings
  residual <- stats::residuals(fit)
  # A variance can underflow to 0 where the likelihood has no maximum.
  sd <- sqrt(pmax(fit$rows$variance, .Machine$double.xmin))
  tibble::as_tibble(c(
    list(Person = ratings$persons[ratings$person]),
    Map(`[`, ratings$levels, ratings$level),
    list(
      Observed = ratings$score, Expected = stats::fitted(fit),
      Var = fit$rows$variance, Residual = residual,
      StdResidual = replace(residual / sd, !fit$rows$used, NA)
    )
  ))
}

mean_square_table <- function(fit) {
  ratings <- fit$ratings
  labels <- c(ratings$levels, list(Person = as_text(ratings$persons)))
  parts <- Map(
    level_mean_squares, c(ratings$level, list(ratings$person)), labels,
    MoreArgs = list(
      source = restrict_source(rating_source(fit, 1L), fit$rows$used)
    )
  )
  column <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  n <- column("n")
  tibble::tibble(
    Facet = rep(names(labels), lengths(labels)),
    Level = unlist(labels, use.names = FALSE), N = n,
    Infit = replace(column("infit"), n == 0L, NA),
    Outfit = replace(column("outfit"), n == 0L, NA)
  )
}

# Item fit, with these codes and labels as the source's items.
level_mean_squares <- function(level, labels, source) {
  source$rows[c("item", "items")] <- list(level, labels)
  run <- observe_statistics(source, list(items = item_fit_spec))
  c(run$outputs$items, list(n = tabulate(run$layout$item + 1L, length(labels))))
}
