#include "core/irt/person_fit.h"

#include <cmath>
#include <limits>

namespace irt {
namespace {

// Moments of w, a category's centred log-probability, less `c` times r, that
// log-probability's derivative. They add up over items.
struct Moments {
  double observed = 0.0;
  double variance = 0.0;
  double with_r = 0.0;  // the covariance
  double third = 0.0;
};

// Besides being quicker, this form stays exact where a probability rounds to 1.
Moments binary_moments(const Item& item, const Curve* at, int category,
                       double c) {
  const double r = item.slope * (at[1].first - at[0].first);
  const double w = at[1].log_weight - at[0].log_weight - c * r;
  const double spread = at[0].p * at[1].p * w;
  return {(2 * category - 1) * at[1 - category].p * w, spread * w, spread * r,
          spread * w * w * (at[0].p - at[1].p)};
}

Moments polytomous_moments(const Item& item, const Curve* at, int category,
                           double c) {
  double mean = 0.0;
  for (int k = 0; k < item.n_categories(); ++k) {
    mean += at[k].p * at[k].log_weight;
  }
  const auto w = [&](int k) {
    return at[k].log_weight - mean - c * item.slope * at[k].first;
  };
  Moments moments{w(category)};
  for (int k = 0; k < item.n_categories(); ++k) {
    const double spread = at[k].p * w(k);
    moments.variance += spread * w(k);
    moments.with_r += spread * item.slope * at[k].first;
    moments.third += spread * w(k) * w(k);
  }
  return moments;
}

Moments sum_moments(const Pattern& pattern, double c) {
  Moments sum;
  for (const Pattern::Response& response : pattern.responses()) {
    const Item& item = pattern.item(response);
    const Curve* at = pattern.curves(response);
    const Moments one =
        item.kind == Item::Kind::kBinary
            ? binary_moments(item, at, response.category, c)
            : polytomous_moments(item, at, response.category, c);
    sum = {sum.observed + one.observed, sum.variance + one.variance,
           sum.with_r + one.with_r, sum.third + one.third};
  }
  return sum;
}

// NaN where the variance is only what rounding left of `scale`.
double standard_deviation(double variance, double scale) {
  return variance > 1e-14 * scale ? std::sqrt(variance)
                                  : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace

LikelihoodFit likelihood_fit(const Pattern& pattern, double correction) {
  const double information = pattern.evidence().information;
  const Moments plain = sum_moments(pattern, 0.0);
  const double c = plain.with_r / information;
  const Moments corrected = sum_moments(pattern, c);
  const double sd =
      standard_deviation(corrected.variance, plain.variance + information);
  return {plain.observed / standard_deviation(plain.variance, information),
          (plain.observed + c * correction) / sd,
          corrected.third / (sd * sd * sd)};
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
