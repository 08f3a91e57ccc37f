# Knits the vignettes that need Stan (*.Rmd.orig) ahead of the package's build.
# Run it from the package root, with irtcheck installed. The fits are cached.
source("tools/stan-setup.R")

cache <- file.path(tools::R_user_dir("irtcheck", "cache"), "vignettes", "")
knitr::opts_chunk$set(cache.path = cache)
options(cli.progress_show_after = Inf, cli.unicode = FALSE)
setwd("vignettes")
for (file in dir(pattern = "[.]Rmd[.]orig$")) {
  knitr::knit(file, sub("[.]orig$", "", file))
}
