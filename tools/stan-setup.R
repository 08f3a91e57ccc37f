# What the scripts that run Stan share.

# Debian's rstan looks for Boost in the BH package, but Debian's BH is only a
# pointer to the system's headers.
if (!nzchar(system.file("include", "boost", package = "BH"))) {
  rstan::rstan_options(boost_lib = "/usr/include")
}

# The compiled model is nearly all of a saved fit's size.
save_small_fit <- function(fit, file) {
  fit$fit@stanmodel <- methods::new("stanmodel")
  fit$fit@.MISC <- new.env(parent = emptyenv())
  saveRDS(fit, file, compress = "xz")
}
