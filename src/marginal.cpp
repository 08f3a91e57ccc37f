// Bindings for marginal maximum likelihood.
#include "core/irt/marginal.h"

#include "core/irt/parameters.h"
#include "item_bindings.h"

namespace {

irt::MarginalOptions as_options(const Rcpp::List& from) {
  return {from["free_slopes"], from["n_nodes"], from["most_iterations"]};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_marginal(SEXP scores, const Rcpp::List& start,
                            const Rcpp::List& options) {
  const irt::ItemSet items = irt::as_items(start);
  const irt::Scores given = irt::as_scores(scores, items);
  const irt::MarginalOptions how = as_options(options);
  irt::MarginalFit fit{};
  irt::threads(1).for_each(1, [&](std::size_t, const irt::Cancellation& stop) {
    fit = irt::fit_marginal(given, items, how, stop);
  });
  const irt::Parameters parameters(fit.items, how.free_slopes);
  return Rcpp::List::create(Rcpp::Named("values") = parameters.read(fit.items),
                            Rcpp::Named("log_lik") = fit.log_likelihood,
                            Rcpp::Named("iterations") = fit.iterations,
                            Rcpp::Named("converged") = fit.converged);
}

// Only the lower triangle is filled.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_marginal_information(SEXP scores,
                                             const Rcpp::List& items,
                                             const Rcpp::List& options) {
  const irt::ItemSet fitted = irt::as_items(items);
  const irt::Scores given = irt::as_scores(scores, fitted);
  const irt::MarginalOptions how = as_options(options);
  const int size = irt::Parameters(fitted, how.free_slopes).size();
  Rcpp::NumericMatrix information(size, size);
  const auto out = irt::writable(information);
  irt::threads(1).for_each(1, [&](std::size_t, const irt::Cancellation& stop) {
    irt::add_information(given, fitted, how, stop, out);
  });
  return information;
}

// The test information at each of `theta`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_test_information(const Rcpp::List& items, SEXP theta) {
  const irt::ItemSet known = irt::as_items(items);
  const auto abilities = irt::doubles(theta);
  Rcpp::NumericVector information(abilities.size());
  for (std::size_t q = 0; q < abilities.size(); ++q) {
    const std::vector<irt::Curve> curves = known.curves(abilities[q]);
    for (int i = 0; i < known.size(); ++i) {
      const irt::Curve* at = &curves[known.first_cell(i)];
      information[q] += irt::evidence_of(known[i], at, 0).information;
    }
  }
  return information;
}
