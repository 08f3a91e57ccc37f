# From the settled groups to causes with their sizes.

conclude_search <- function(groups, search) {
  groups <- lapply(groups, function(group) {
    c(group, list(reversed = reversed_in_group(group, search)))
  })
  search$responses <- mirror_items(
    search$fit$responses, names(unlist(lapply(groups, `[[`, "reversed")))
  )
  faults <- unlist(lapply(groups, `[[`, "faults"), recursive = FALSE)
  measured <- lapply(groups, function(group) {
    own <- Filter(function(fault) fault$aside %in% group$members, faults)
    lapply(c(own, further_dif(own)), function(fault) {
      cause_kind(fault$kind)$measure(fault, group, search)
    })
  })
  c(ask_kinds("conclude", groups, search), unlist(measured, recursive = FALSE))
}

# With the item back among the group's items that fit.
source_with <- function(item, group, search, covariate = NULL) {
  kept <- group$kept & !is.na(covariate$group %||% 1L)
  fit <- fit_part(search, c(group$items, item), group$model, kept)
  part_source(search, fit, covariate)
}
