# Brings the library named on the command line up to CRAN's current versions of
# what irtcheck runs on. Packages that only serve as oracles in the tests are
# left to the other libraries, as are those that come with R.

library_path <- commandArgs(trailingOnly = TRUE)[1L]
.libPaths(c(library_path, .libPaths()))
if (identical(unname(getOption("repos")["CRAN"]), "@CRAN@")) {
  utils::chooseCRANmirror(ind = 1L)
}

description <- read.dcf("DESCRIPTION", c("Imports", "LinkingTo"))
wanted <- c(
  trimws(sub("[(].*", "", unlist(strsplit(description, ",")))),
  "brms", "dplyr", "future", "haven", "rmarkdown", "rstan", "testthat", "withr"
)

# This lists only the packages whose current version installs on this R.
cran <- available.packages(type = "source")
indirect <- tools::package_dependencies(wanted, cran, recursive = TRUE)
needed <- setdiff(
  c(wanted, unlist(indirect)), rownames(installed.packages(priority = "high"))
)
unavailable <- setdiff(needed, rownames(cran))
needed <- setdiff(needed, unavailable)

outdated <- function() {
  installed <- installed.packages(library_path, noCache = TRUE)
  version <- installed[match(needed, rownames(installed)), "Version"]
  needed[is.na(version) | version != cran[needed, "Version"]]
}

if (length(outdated()) > 0L) {
  install.packages(outdated(), library_path, available = cran, type = "source")
}
if (length(outdated()) > 0L) {
  stop("These did not build: ", toString(outdated()), call. = FALSE)
}
if (length(unavailable) > 0L) {
  message(
    "CRAN has no version of these for this R, so those installed are used: ",
    toString(unavailable)
  )
}
print(cran[intersect(wanted, needed), "Version"], quote = FALSE)
