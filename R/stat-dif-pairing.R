# DIF where persons have a row for each of several times.

# The covariate with a `design_effect`: by item, the variance of the sums of a
# dif_spec() over what independent rows would give (Rao and Scott 1981). It has
# a column for uniform DIF, and one for DIF in the slope.
with_design_effect <- function(covariate, source) {
  person <- source$same_person
  if (is.null(person) || !is_testable(covariate)) {
    return(covariate)
  }
  rows <- source$rows
  means <- fitted_probabilities(source, source$method, execution())
  weights <- dif_weights(means$layout, covariate)
  residuals <- rows$score - drop(means$p %*% (seq_len(ncol(means$p)) - 1L))
  residuals[rowSums(means$p) == 0] <- 0
  cell <- combine_codes(list(rows$item, person[rows$person]))
  ratio <- function(z) {
    terms <- z[rows$person, , drop = FALSE] * residuals
    terms[is.na(terms)] <- 0
    by_item <- function(x, item) sum_by(rowSums(x^2), item, length(rows$items))
    together <- by_item(rowsum(terms, cell), rows$item[!duplicated(cell)])
    apart <- by_item(terms, rows$item)
    ifelse(apart > 0, pmax(together / apart, 0.05), 1)
  }
  covariate$design_effect <- `rownames<-`(
    cbind(ratio(weights$z), ratio(weights$z * weights$rank)), rows$items
  )
  covariate
}

# For each sum of these `items` in turn, or NULL.
design_effects <- function(covariate, items) {
  effects <- covariate[["design_effect"]]
  if (!is.null(effects)) {
    own <- effects[match(items, rownames(effects)), , drop = FALSE]
    rep(replace(t(own), is.na(t(own)), 1), each = ncol(covariate$z))
  }
}

# By which a deviance for uniform DIF, or for DIF in the slope, is too large.
mean_design_effect <- function(covariate, uniform = TRUE) {
  effects <- covariate[["design_effect"]]
  if (is.null(effects)) 1 else mean(effects[, 2L - uniform])
}
