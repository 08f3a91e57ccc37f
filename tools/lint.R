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

defined_names <- function(file) {
  assignments <- Filter(function(x) rlang::is_call(x, "<-"), parse(file))
  targets <- lapply(assignments, `[[`, 2L)
  as.character(Filter(is.name, targets))
}

# Tests and scripts call functions that their helper files define. Package code
# must not lean on those, and R CMD check sees to that.
library(testthat)
helpers <- attach(NULL, name = "helpers")
scripts <- dir(c("tests", "inst", "tools"), "[.]R$", FALSE, TRUE, TRUE)
for (name in unlist(lapply(scripts, defined_names))) {
  assign(name, function(...) NULL, helpers)
}

lint_file <- function(file) {
  lints <- Filter(Negate(names_a_method), lintr::lint(file))
  vapply(lints, function(lint) {
    sprintf("%s:%d: [%s] %s", file, lint$line_number, lint$linter, lint$message)
  }, "")
}

# R would silently keep the last of two functions with one name.
defined <- unlist(lapply(dir("R", full.names = TRUE), defined_names))
twice <- sprintf("%s is defined twice in R/", defined[duplicated(defined)])

found <- unlist(parallel::mclapply(
  setdiff(files, "R/RcppExports.R"), lint_file,
  mc.cores = if (.Platform$OS.type == "unix") 2L else 1L
))
found <- c(found, twice)
writeLines(c(found, sprintf("lintr: %d lints", length(found))))
quit(status = as.integer(length(found) > 0L))
