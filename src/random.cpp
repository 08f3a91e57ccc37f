#include "core/random.h"

#include "bindings.h"

// The first `n` uniforms of one stream, for testing the generator.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_uniforms(double seed, int draw, int person, int n) {
  irt::portable::Random random(irt::as_seed(seed), draw, person);
  Rcpp::NumericVector values(n);
  for (double& value : values) {
    value = random.uniform();
  }
  return values;
}
