# Lints the given R files, or all that git knows of. The package must be
# installed, so that lintr can see its functions.

files <- commandArgs(trailingOnly = TRUE)
if (length(files) == 0L) {
  files <- system2("git", "ls-files '*.R' '*.Rmd' '*.Rmd.orig'", stdout = TRUE)
}

# lintr knows a generic only in the file that defines it, and so takes the
# methods in other files for badly named functions.
registered <- parseNamespaceFile(basename(getwd()), "..")$S3methods
methods <- paste(registered[, 1L], registered[, 2L], sep = ".")
names_a_method <- function(lint) {
  lint$linter %in% c("object_name_linter", "object_length_linter") &&
    gsub("`", "", sub(" <-.*", "", lint$line)) %in% methods
}

# Tests and scripts call functions that their helper files define.
library(testthat)
helpers <- attach(NULL, name = "helpers")
for (file in grep("^(tests|inst|tools)/.*[.]R$", dir(recursive = TRUE),
                  value = TRUE)) {
  for (expression in parse(file)) {
    if (rlang::is_call(expression, "<-") && is.name(expression[[2L]])) {
      assign(as.character(expression[[2L]]), function(...) NULL, helpers)
    }
  }
}

lint_file <- function(file) {
  lints <- Filter(Negate(names_a_method), lintr::lint(file))
  # Package code must not lean on those helpers; R CMD check sees to that.
  vapply(lints, function(lint) {
    sprintf("%s:%d: [%s] %s", file, lint$line_number, lint$linter, lint$message)
  }, "")
}
found <- unlist(parallel::mclapply(
  setdiff(files, "R/RcppExports.R"), lint_file,
  mc.cores = if (.Platform$OS.type == "unix") 2L else 1L
))
writeLines(c(found, sprintf("lintr: %d lints", length(found))))
quit(status = as.integer(length(found) > 0L))
