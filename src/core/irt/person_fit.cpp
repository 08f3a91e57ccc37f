#include "core/irt/person_fit.h"

#include <cmath>
#include <limits>

namespace irt {
namespace {

// Calls visit(p, w, r) for every category of every answered item, with w its
// centred log-probability and r that log-probability's derivative. Returns the
// sum of w over the responses given.
template <class Visit>
double visit_categories(const Pattern& pattern, const Visit& visit) {
  double observed = 0.0;
  for (const Pattern::Response& response : pattern.responses()) {
    const Item& item = pattern.item(response);
    const Curve* at = pattern.curves(response);
    if (item.kind == Item::Kind::kBinary) {
      // This form stays exact where a probability rounds to 1.
      const double logit = at[1].log_weight - at[0].log_weight;
      visit(at[0].p, -at[1].p * logit, item.slope * at[0].first);
      visit(at[1].p, at[0].p * logit, item.slope * at[1].first);
      observed += (response.category - at[1].p) * logit;
      continue;
    }
    double mean = 0.0;
    for (int k = 0; k < item.n_categories(); ++k) {
      mean += at[k].p * at[k].log_weight;
    }
    for (int k = 0; k < item.n_categories(); ++k) {
      visit(at[k].p, at[k].log_weight - mean, item.slope * at[k].first);
    }
    observed += at[response.category].log_weight - mean;
  }
  return observed;
}

// NaN where the variance is only what rounding left of `scale`.
double standard_deviation(double variance, double scale) {
  return variance > 1e-14 * scale ? std::sqrt(variance)
                                  : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace

LikelihoodFit likelihood_fit(const Pattern& pattern, double correction) {
  double variance = 0.0;
  double covariance = 0.0;
  const double residual =
      visit_categories(pattern, [&](double p, double w, double r) {
        variance += p * w * w;
        covariance += p * w * r;
      });
  const double information = pattern.evidence().information;
  const double c = covariance / information;
  double corrected_variance = 0.0;
  double third_moment = 0.0;
  visit_categories(pattern, [&](double p, double w, double r) {
    const double corrected = w - c * r;
    corrected_variance += p * corrected * corrected;
    third_moment += p * corrected * corrected * corrected;
  });
  const double sd =
      standard_deviation(corrected_variance, variance + information);
  return {residual / standard_deviation(variance, information),
          (residual + c * correction) / sd, third_moment / (sd * sd * sd)};
}

MeanSquares mean_squares(const Pattern& pattern) {
  double squares = 0.0;
  double variances = 0.0;
  double standardized_squares = 0.0;
  int n_varying = 0;
  for (const Pattern::Response& response : pattern.responses()) {
    const Item& item = pattern.item(response);
    const Curve* at = pattern.curves(response);
    const double expected = item.expected_score(at);
    const double variance = item.score_variance(at, expected);
    const double residual = item.scores[response.category] - expected;
    if (variance > 0.0) {
      squares += residual * residual;
      variances += variance;
      standardized_squares += residual * residual / variance;
      ++n_varying;
    }
  }
  return {squares / variances, standardized_squares / n_varying};
}

}  // namespace irt
