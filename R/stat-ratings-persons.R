# Person fit for ratings.

#' @rdname item_fit.mfrm_fit
#' @export
person_fit.mfrm_fit <- function(x, ability_method = c("WL", "ML", "BM"),
                                alpha = 0.05, iterations = NULL,
                                cores = getOption("mc.cores", 1),
                                future = FALSE, seed = NULL, ...) {
  check_no_dots(...)
  local_seed(seed)
  check_own_mfrm(x, "for person fit")
  settings <- person_settings(ability_method, alpha, iterations, cores, future)
  assess_patterns(rating_patterns(x), settings)
}
