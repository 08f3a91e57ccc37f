# All the findings of a check, in order.

collect_findings <- function(results) {
  whole <- unit_findings(results)
  parts <- Map(part_findings, results$parts, names(results$parts))
  parts <- do.call(rbind, parts)
  located <- paste(whole$check, whole$unit) %in% paste(parts$check, parts$unit)
  findings <- rbind(
    whole[!located, ], parts, person_findings(results$persons),
    component_findings(results$pca), dif_findings(results$dif),
    dimension_findings(results$martin_lof, results$subscores)
  )
  kept <- is_beyond_chance(results) &
    !findings$check %in% names(untested_checks(results))
  findings <- findings[kept, ]
  findings$cause <- matching_causes(findings, results[["causes"]])
  hidden <- c("z", "members", "covariate")
  findings[order(findings$p, -findings$z), !names(findings) %in% hidden]
}

unit_findings <- function(results) {
  rbind(
    pair_findings(results$q3), item_findings(results$items),
    shape_findings(results$items)
  )
}

part_findings <- function(results, part) {
  findings <- unit_findings(results)
  findings$part[] <- part
  findings$finding <- sprintf("In %s: %s", part_names[[part]], findings$finding)
  findings
}
