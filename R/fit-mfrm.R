#' Fit a many-facet Rasch model
#'
#' Estimates each person's ability, the severity of each rater, criterion or
#' other level of a facet, and the steps of the rating scale. The design may be
#' incomplete, and the cost follows the number of ratings.
#'
#' @section The model:
#' The log odds of a category against the one below it are the person's
#' ability, less the severity of each facet's level, less that category's step
#' (Linacre 1989). A facet's levels sum to 0 unless it has anchors, and so does
#' each set of steps.
#'
#' `"MML"` takes abilities as normal, estimates their mean and SD, and reports
#' each person's posterior mean (EAP) and SD. `"JML"` estimates every ability
#' as a parameter and assumes no distribution, but with few ratings per person
#' its estimates are too spread out; no correction is applied.
#'
#' Standard errors of levels and steps come from the inverse of the observed
#' information, so they allow for the abilities being unknown, and in sparse
#' designs exceed the usual `1 / sqrt(sum of variances)`. Beyond 500 parameters
#' only its diagonal is used: that understates the errors when raters are linked
#' by long chains, and gives none for the steps. A person's standard error takes
#' the levels and steps as known.
#'
#' @section Fair averages:
#' A mean score depends on whom a rater happened to rate, and a person's on who
#' rated them. `FairAverage` removes that: it is the expected score of a person
#' or level when all else is at its mean. Under `"PCM"` a level of `step_facet`
#' has its own steps, and all others get the mean over the sets of steps.
#'
#' @section Anchors:
#' Anchors put a fit on the scale of an earlier one. A facet with anchors does
#' not sum to 0. If persons are anchored, neither does the first facet that has
#' no anchors: so name the raters first, and their severities show any drift.
#' Under MML anchored persons count as known, and `population` describes the
#' others.
#'
#' @section Untidy data:
#' * **Extreme scores.** A level with only the highest or only the lowest scores
#'   has no finite estimate, nor under JML has such a person. Their ratings are
#'   set aside, which can make others extreme in turn, so all other results are
#'   as if those ratings were absent. They are marked `Extreme`, do not count
#'   in a facet's sum to 0, and get the estimate at which their expected total
#'   is 0.3 score points short of the extreme. Under `"PCM"`, a level of
#'   `step_facet` with one observed category is treated likewise, with steps
#'   of 0. Under MML extreme persons are marked, but stay in the fit.
#' * **Unused categories** are named and get probability 0. At an end of the
#'   scale they have no step. In the middle, the steps that span the gap share
#'   one value: the point at which its two neighbours are equally likely.
#'   Under `"PCM"` a level's estimate is the mean of its own thresholds, so
#'   levels that span different scores cannot be compared by it. A message names
#'   them.
#' * **Disconnected subsets**, such as two panels of raters with no person in
#'   common, give a warning. MML compares them by taking their persons to come
#'   from one population. JML cannot compare them, and the standard errors
#'   concerned are `NA`. Anchors in each subset link them.
#' * **Labels** that differ only in the spaces around them are merged, and rows
#'   without a score are left out, each with a message. A person or level with
#'   no score at all keeps a row, with `NA`.
#'
#' @section With mfrmr:
#' The mfrmr package has functions of the same names, and the one attached last
#' masks the other's; write `irtcheck::fit_mfrm()` to be sure. Each package's
#' fits keep their own `print()`, `summary()` and `plot()`.
#'
#' @param data A data frame with one row per rating, or with a column for each
#'   criterion. The fit keeps other columns that describe the persons, as
#'   covariates.
#' @param person String: the name of the persons' column.
#' @param facets Character vector: the names of the facets' columns. It may be
#'   `NULL` if `score` names several.
#' @param score Character vector: the name of the scores' column, or of one for
#'   each criterion. Scores are whole numbers, or an ordered factor whose words
#'   count from `rating_min` or 0. What haven marks as missing is missing.
#' @param rating_min,rating_max Whole numbers: the ends of the scale, by default
#'   the lowest and highest scores. A score outside them is an error.
#' @param ... Must be empty: the arguments after it are given by name.
#' @param model `"RSM"`, the rating scale model with one set of steps, or
#'   `"PCM"`, the partial credit model with a set per level of `step_facet`.
#' @param method `"MML"` for marginal or `"JML"` for joint maximum likelihood.
#' @param step_facet String: one of `facets`, for `"PCM"`. With several columns
#'   of scores the default is `score_facet`.
#' @param anchors A data frame with columns `Facet`, `Level` and `Anchor`, of
#'   levels whose severities are fixed. For persons, `Facet` is `"Person"` or
#'   the name of their column.
#' @param maxit Whole number: the most Newton steps. About 6 are usual.
#' @param quad_points Whole number from 5 to 101: the nodes of MML's adaptive
#'   Gauss-Hermite quadrature. By default 15, or 61 if the persons' SD proves
#'   to exceed 4 logits.
#' @param missing_codes Numbers or text: scores, or haven's labels of scores,
#'   that mean no rating.
#' @param score_facet String: the name of the facet that several columns of
#'   scores become. Use `"Rater"` for a table with a column for each rater.
#' @return A list of class `irtcheck_mfrm` and `mfrm_fit`, with
#'   [methods][mfrm-methods] such as `summary()`, `plot()` and `logLik()`.
#' * `facets$person`: `Person`, `Estimate`, `SE`, `Extreme`, `Anchored`, and the
#'   observed `Average` and `FairAverage` score.
#' * `facets$others`: `Facet`, `Level` and the same columns. A high estimate
#'   means a severe rater or a hard criterion. An anchor has no `SE`.
#' * `steps`: `Step`, `Estimate`, `SE`, and the scores `From` and `To` between
#'   which it lies; under `"PCM"` also `Level`.
#' * `population`: the persons' `Mean` and `SD` under MML.
#' * `categories`: how often each `Score` occurs (`N`), and how often among the
#'   ratings that were not set aside (`Used`).
#' * `subsets`: one row per disconnected subset of `Facet1` by `Facet2`, with
#'   its number of `Ratings` and the lists `Levels1` and `Levels2`.
#' * `converged`, `iterations`.
#' @references Linacre, J. M. (1989). *Many-Facet Rasch Measurement*. MESA
#'   Press.
#' @seealso [diagnose_mfrm()] for residuals and fit, [q3_statistic.mfrm_fit()]
#'   for dependent raters.
#' @examples
#' set.seed(1)
#' ratings <- expand.grid(
#'   Person = 1:60, Rater = c("A", "B", "C", "D"), Criterion = c("x", "y", "z")
#' )
#' logit <- rnorm(60)[ratings$Person] - c(-0.5, 0, 0, 0.5)[ratings$Rater]
#' ratings$Score <- 1 + rbinom(nrow(ratings), 4, plogis(logit))
#'
#' fit <- fit_mfrm(ratings, "Person", c("Rater", "Criterion"), "Score")
#' fit
#' summary(fit)
#'
#' # A column for each criterion
#' wide <- reshape(ratings,
#'   direction = "wide", idvar = c("Person", "Rater"), timevar = "Criterion"
#' )
#' fit_mfrm(wide, "Person", "Rater", c("Score.x", "Score.y", "Score.z"))
#' @export
fit_mfrm <- function(data, person, facets, score, rating_min = NULL,
                     rating_max = NULL, ..., model = c("RSM", "PCM"),
                     method = c("MML", "JML"), step_facet = NULL,
                     anchors = NULL, maxit = 100L, quad_points = NULL,
                     missing_codes = NULL, score_facet = "Criterion") {
  check_no_dots(...)
  config <- list(
    model = check_choice(model, c("RSM", "PCM")),
    method = check_choice(method, c("MML", "JML")),
    maxit = check_count(maxit),
    quad_points = check_quad_points(quad_points %||% 15L)
  )
  columns <- rating_columns(data, person, facets, score, score_facet)
  ratings <- read_ratings(data, columns, rating_min, rating_max, missing_codes)
  config$step_facet <- check_step_facet(
    step_facet, config$model, names(ratings$levels), columns$score_facet
  )
  config$score_facet <- columns$score_facet
  config <- c(config, read_anchors(anchors, ratings, person))
  fit <- estimate_mfrm(ratings, config, adapt_nodes = is.null(quad_points))
  signal_mfrm_notes(fit)
  fit
}

estimate_mfrm <- function(ratings, config, adapt_nodes = FALSE) {
  design <- rating_design(ratings, config)
  core <- cpp_mfrm_fit(design, mfrm_settings(config), most_exact_errors)
  if (adapt_nodes && needs_more_nodes(core, design, config)) {
    config$quad_points <- 61L
    core <- cpp_mfrm_fit(design, mfrm_settings(config), most_exact_errors)
  }
  check_something_used(core$rows$used, config$method)
  new_mfrm(core, design, ratings, config)
}

check_quad_points <- function(quad_points) {
  if (check_count(quad_points, min = 5L) > 101L) {
    abort_argument("quad_points", "at most 101", quad_points)
  }
  as.integer(quad_points)
}

# With a wide distribution, an extreme person's posterior is far from normal.
needs_more_nodes <- function(core, design, config) {
  spread <- core$parameters[parameter_layout(design)$spread]
  config$method == "MML" && spread > 4
}

check_step_facet <- function(step_facet, model, facets, score_facet) {
  if (model == "RSM") {
    if (!is.null(step_facet)) {
      warn_irt("{.arg step_facet} has no effect without
                {.code model = \"PCM\"}.")
    }
    return(NULL)
  }
  if (is.null(step_facet) && length(facets) == 1L) {
    return(facets)
  }
  step_facet <- step_facet %||% score_facet %||% abort_argument(
    "step_facet", paste("one of", toString(dQuote(facets, FALSE))), NULL
  )
  check_facet(step_facet, facets)
}

check_something_used <- function(used, method) {
  if (!any(used)) {
    abort_irt(c(
      "No rating is left once those with only extreme scores are set aside, so
       there is nothing to estimate.",
      i = if (method == "JML") "{.code method = \"MML\"} keeps extreme persons."
    ))
  }
}
