#' A fit statistic of your own, in the interface of easyRaschBayes
#'
#' [fit_statistic()] for scripts that were written for the easyRaschBayes
#' package. `fit_statistic_rm()` takes only responses of 0 and 1, so its `p` is
#' always the probability of 1.
#'
#' @inheritParams fit_statistic
#' @return As for [fit_statistic()]. If dplyr is installed the rows are grouped
#'   by `group`, so that `dplyr::summarise()` gives one row for each.
#' @examplesIf requireNamespace("brms", quietly = TRUE)
#' sums <- fit_statistic_pcm(irt_example_fit(), function(y, p) log(p), item)
#' tapply(sums$crit_diff > 0, sums$item, mean)
#' @export
fit_statistic_pcm <- function(model, criterion, group, ndraws_use = NULL,
                              draw_ids = NULL, cores = getOption("mc.cores", 1),
                              future = FALSE, seed = NULL) {
  local_seed(seed)
  group <- rlang::enquo(group)
  if (rlang::quo_is_missing(group)) {
    abort_irt("{.arg group} must name a variable to sum by.")
  }
  grouped_sums(fit_statistic(
    model, criterion, !!group, ndraws_use, draw_ids, cores, future
  ))
}

#' @rdname fit_statistic_pcm
#' @export
fit_statistic_rm <- function(model, criterion, group, ndraws_use = NULL,
                             draw_ids = NULL, cores = getOption("mc.cores", 1),
                             future = FALSE, seed = NULL) {
  local_seed(seed)
  source <- suppressMessages(draws_source(model, NULL, NULL, NULL, NULL))
  if (source$lowest != 0L || any(source$rows$top != 1L)) {
    abort_irt(c(
      "{.fn fit_statistic_rm} is for responses of 0 and 1, but {.arg model} has
       ordered categories.",
      i = "Use {.fn fit_statistic_pcm}, whose {.arg criterion} gets the
           probability of the category {.arg y}."
    ))
  }
  fit_statistic_pcm(
    model, criterion, {{ group }}, ndraws_use, draw_ids, cores, future
  )
}

# Grouping drops the class and the facts that plot() needs, so they go back.
grouped_sums <- function(sums) {
  if (!requireNamespace("dplyr", quietly = TRUE)) {
    return(sums)
  }
  grouped <- dplyr::grouped_df(sums, names(sums)[1L])
  structure(
    grouped,
    info = result_info(sums), class = c(class(sums)[1L], class(grouped))
  )
}

#' @export
plot.irtcheck_criterion <- function(x, ...) {
  autoplot(x, ...)
}
