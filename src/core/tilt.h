// Multiplying the probability of every category k by exp(k * slope) leaves the
// distribution given the total as it is, but can make any possible total a
// likely one. That keeps long tests and far-out totals within range.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/categories.h"

namespace irt::IRT_ISA {

// Below this probability of its total a table may have lost terms to underflow.
constexpr double kSmallestSafeTotal = 1e-150;

struct Tilt {
  double slope = 0.0;
  double log_scale = 0.0;
  double expected_total = 0.0;

  // The log of a total's elementary symmetric function, from its probability.
  double log_gamma(int total, double probability) const {
    return std::log(probability) + log_scale - slope * total;
  }
};

// Writes probabilities in proportion to exp(log_weights + k * slope).
inline Tilt tilt_by(const ByCategory<double>& log_weights, double slope,
                    ByCategory<double>& probabilities) {
  probabilities.shape_like(log_weights);
  Tilt tilt{slope, 0.0, 0.0};
  for (int i = 0; i < log_weights.n_items(); ++i) {
    const int n_categories = log_weights.n_categories(i);
    double* p = probabilities[i];
    for (int k = 0; k < n_categories; ++k) {
      p[k] = log_weights[i][k] + k * slope;
    }
    const double largest = *std::max_element(p, p + n_categories);
    double sum = 0.0;
    for (int k = 0; k < n_categories; ++k) {
      p[k] = std::exp(p[k] - largest);
      sum += p[k];
    }
    for (int k = 0; k < n_categories; ++k) {
      p[k] /= sum;
      tilt.expected_total += k * p[k];
    }
    tilt.log_scale += largest + std::log(sum);
  }
  return tilt;
}

// Tilts until the expected total is within a half of `total`, if it can be.
inline Tilt tilt_towards(const ByCategory<double>& log_weights, double total,
                         ByCategory<double>& probabilities) {
  // Bisecting asinh(slope) is as quick for slopes near 0 as for huge ones.
  double low = -16.0;
  double high = 16.0;
  Tilt tilt;
  for (int step = 0; step < 60; ++step) {
    const double middle = 0.5 * (low + high);
    tilt = tilt_by(log_weights, std::sinh(middle), probabilities);
    if (std::abs(tilt.expected_total - total) < 0.5) {
      break;
    }
    (tilt.expected_total < total ? low : high) = middle;
  }
  return tilt;
}

}  // namespace irt::IRT_ISA
