# Debian's rstan looks for Boost in the BH package, but Debian's BH is only a
# pointer to the system's headers.
if (!nzchar(system.file("include", "boost", package = "BH"))) {
  rstan::rstan_options(boost_lib = "/usr/include")
}
