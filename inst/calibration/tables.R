# Prints results.csv as the tables of docs/calibration.md.

rates <- utils::read.csv(file.path("inst", "calibration", "results.csv"))

with_error <- function(rates, column, digits) {
  error <- rates[[paste0(column, "_se")]]
  sprintf("%.*f (%.*f)", digits, rates[[column]], digits, error)
}

# One row per check and rule, and one column per design.
print_table <- function(rows) {
  per_person <- startsWith(rows$check, "person") & rows$rule != "p_adj"
  alarms <- ifelse(
    per_person, with_error(rows, "units_flagged", 1L),
    with_error(rows, "false_alarms", 1L)
  )
  cells <- paste(alarms, "/", with_error(rows, "power", 0L))
  rule <- gsub("|", "\\|", rows$rule, fixed = TRUE)
  key <- paste(rows$check, "|", paste0(rule, ifelse(per_person, "\\*", "")))
  in_order <- function(x) factor(x, unique(x))
  table <- tapply(cells, list(in_order(key), in_order(rows$design)), identity)
  table[is.na(table)] <- ""
  join <- function(...) paste("|", paste(c(...), collapse = " | "), "|")
  writeLines(c(
    join("Check", "Rule", colnames(table)), join(rep("---", ncol(table) + 2L)),
    vapply(rownames(table), function(row) join(row, table[row, ]), ""), ""
  ))
}

for (part in c("rasch", "stan", "marginal", "raters")) {
  print_table(rates[rates$part == part, ])
}
