#include "core/irt/ability.h"

#include <algorithm>

#include <cmath>
#include <limits>

namespace irt {
namespace {

using Method = AbilityRule::Method;

// A search for several maxima looks at every third node.
constexpr int kScanStride = 3;
constexpr double kTolerance = 1e-8;
constexpr int kMostSteps = 100;

}  // namespace

double AbilityRule::correction(double theta, const Evidence& evidence) const {
  if (method == Method::kWL && evidence.information > 0.0) {
    return evidence.bias / (2.0 * evidence.information);
  }
  return (mean - theta) * prior_precision();
}

double AbilityRule::prior_precision() const {
  const bool has_prior = method == Method::kBM || method == Method::kEAP;
  return has_prior ? 1.0 / (sd * sd) : 0.0;
}

AbilityEstimator::AbilityEstimator(const ItemSet& items,
                                   const AbilityRule& rule, bool tabulate)
    : rule_(rule),
      n_cells_(items.n_cells()),
      concave_(rule.method != Method::kWL && !items.has_asymptote()) {
  const bool integrates = rule.method == Method::kEAP;
  if (!tabulate && !integrates) {
    return;
  }
  nodes_.set_size(rule_.n_nodes);
  log_p_.set_size(rule_.n_nodes, integrates ? n_cells_ : 0);
  for (int q = 0; q < rule_.n_nodes; ++q) {
    nodes_[q] = node(q);
    const std::vector<Curve> curves = items.curves(node(q));
    for (int i = 0; i < items.size(); ++i) {
      const int first = items.first_cell(i);
      for (int k = 0; k < items[i].n_categories(); ++k) {
        if (integrates) {
          log_p_.at(q, first + k) = std::log(curves[first + k].p);
        } else {
          evidence_.push_back(evidence_of(items[i], &curves[first], k));
        }
      }
    }
  }
}

Ability AbilityEstimator::operator()(Pattern& pattern) const {
  if (rule_.method == Method::kEAP) {
    return posterior_mean(pattern);
  }
  pattern.move_to(concave_ ? only_maximum(pattern) : highest_maximum(pattern));
  const double precision =
      pattern.evidence().information + rule_.prior_precision();
  return {pattern.theta(), 1.0 / std::sqrt(precision)};
}

double AbilityEstimator::node(int index) const {
  return rule_.lowest +
         (rule_.highest - rule_.lowest) * index / (rule_.n_nodes - 1);
}

// For WL the slope leaves out the correction's own derivative.
AbilityEstimator::Probe AbilityEstimator::probe(
    double theta, const Evidence& evidence) const {
  const double correction = rule_.correction(theta, evidence);
  return {theta, evidence.first + correction,
          evidence.second - rule_.prior_precision(), correction};
}

AbilityEstimator::Probe AbilityEstimator::probe_node(Pattern& pattern,
                                                     int index) const {
  if (evidence_.empty()) {
    return probe_exactly(pattern, node(index));
  }
  const Evidence* cells = &evidence_[index * n_cells_];
  Evidence sum;
  for (const Pattern::Response& response : pattern.responses()) {
    sum += cells[response.cell];
  }
  return probe(node(index), sum);
}

AbilityEstimator::Probe AbilityEstimator::probe_exactly(Pattern& pattern,
                                                        double theta) const {
  pattern.move_to(theta);
  return probe(theta, pattern.evidence());
}

Ability AbilityEstimator::posterior_mean(const Pattern& pattern) const {
  arma::vec weights = rule_.log_weights;
  for (const Pattern::Response& response : pattern.responses()) {
    weights += log_p_.unsafe_col(response.cell);
  }
  const arma::uword mode = weights.index_max();
  weights = arma::exp(weights - weights[mode]);
  const arma::vec distance = nodes_ - nodes_[mode];
  const double mass = arma::accu(weights);
  const double shift = arma::accu(weights % distance) / mass;
  const double square = arma::accu(weights % arma::square(distance)) / mass;
  return {nodes_[mode] + shift, std::sqrt(square - shift * shift)};
}

// Newton's method from node to node, until two neighbours enclose the root.
double AbilityEstimator::only_maximum(Pattern& pattern) const {
  int below = -1;
  int above = rule_.n_nodes;
  Probe low{};
  Probe high{};
  for (int index = rule_.n_nodes / 2; above - below > 1;) {
    const Probe at = probe_node(pattern, index);
    (at.value > 0.0 ? below : above) = index;
    (at.value > 0.0 ? low : high) = at;
    const double target = index - at.value / at.slope / (node(1) - node(0));
    // In this order max() and min() also dispose of NaN.
    index = static_cast<int>(
        std::min(above - 1.0, std::max(below + 1.0, target + 0.5)));
  }
  if (below < 0 || above == rule_.n_nodes) {
    return below < 0 ? rule_.lowest : rule_.highest;
  }
  return root_between(pattern, low, high);
}

// The function to maximise is the log-likelihood plus the integral of the
// correction, which for WL has no closed form outside the 2PL and GPCM.
double AbilityEstimator::highest_maximum(Pattern& pattern) const {
  double best = std::numeric_limits<double>::quiet_NaN();
  double best_height = -std::numeric_limits<double>::infinity();
  Probe last = probe_node(pattern, 0);
  double integral = 0.0;
  const auto integral_to = [&](const Probe& to) {
    const double mean_correction = 0.5 * (last.correction + to.correction);
    return integral + mean_correction * (to.theta - last.theta);
  };
  const auto consider = [&](double theta) {
    const Probe at = probe_exactly(pattern, theta);
    const double height = pattern.log_likelihood() + integral_to(at);
    if (height > best_height) {
      best = theta;
      best_height = height;
    }
  };
  if (last.value <= 0.0) {
    consider(beyond_grid(pattern, last, -1.0));
  }
  for (int index = kScanStride; index < rule_.n_nodes; index += kScanStride) {
    const Probe next = probe_node(pattern, index);
    if (last.value > 0.0 && next.value <= 0.0) {
      consider(root_between(pattern, last, next));
    }
    integral = integral_to(next);
    last = next;
  }
  if (last.value > 0.0) {
    consider(beyond_grid(pattern, last, 1.0));
  }
  return best;
}

// WL is finite for every pattern, so it alone is followed past the grid.
double AbilityEstimator::beyond_grid(Pattern& pattern, Probe edge,
                                     double direction) const {
  constexpr int kMostDoublings = 12;
  if (rule_.method != Method::kWL) {
    return edge.theta;
  }
  double stride = direction * kScanStride * (node(1) - node(0));
  for (int step = 0; step < kMostDoublings; ++step, stride *= 2.0) {
    const Probe next = probe_exactly(pattern, edge.theta + stride);
    if ((next.value > 0.0) != (edge.value > 0.0)) {
      return direction > 0.0 ? root_between(pattern, edge, next)
                             : root_between(pattern, next, edge);
    }
    edge = next;
  }
  return edge.theta;
}

// One Newton step on the cubic that has both ends' values and slopes.
double AbilityEstimator::interpolate_root(const Probe& low, const Probe& high) {
  const double width = high.theta - low.theta;
  const double chord = high.value - low.value;
  const double t = -low.value / chord;
  const double bend_low = low.slope * width - chord;
  const double bend_high = chord - high.slope * width;
  const double bend = bend_low + t * (bend_high - bend_low);
  const double slope =
      chord + (1.0 - 2.0 * t) * bend + t * (1.0 - t) * (bend_high - bend_low);
  return low.theta + width * (t - t * (1.0 - t) * bend / slope);
}

// The secant method, which bisects whenever it would leave the bracket or has
// stalled.
double AbilityEstimator::root_between(Pattern& pattern, Probe low,
                                      Probe high) const {
  constexpr int kPatience = 12;
  double theta = interpolate_root(low, high);
  Probe last = low.value < -high.value ? high : low;
  for (int step = 0; step < kMostSteps; ++step) {
    if (!(theta >= low.theta && theta <= high.theta) || step > kPatience) {
      theta = 0.5 * (low.theta + high.theta);
    }
    const Probe at = probe_exactly(pattern, theta);
    (at.value > 0.0 ? low : high) = at;
    const double change =
        -at.value * (at.theta - last.theta) / (at.value - last.value);
    if (std::abs(change) < kTolerance || high.theta - low.theta < kTolerance) {
      break;
    }
    theta += change;
    last = at;
  }
  return pattern.theta();
}

}  // namespace irt
