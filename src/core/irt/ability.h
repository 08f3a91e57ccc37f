// Abilities from responses and known items.
//
// Every cell's evidence is tabulated once on a grid of abilities. Sums over
// that table locate a person's maxima without any exp(), and the exact curves
// then polish them, so the grid costs no accuracy.
#pragma once

#include <cmath>
#include <vector>

#include "core/irt/pattern.h"

namespace irt {

struct AbilityRule {
  enum class Method { kML, kBM, kWL, kEAP };

  // What the method adds to the derivative of the log-likelihood: Snijders's
  // r0.
  double correction(double theta, const Evidence& evidence) const;
  double prior_precision() const;

  Method method;
  double mean;  // of the normal prior, for BM
  double sd;
  // The grid's range. ML and BM stay within it, and EAP integrates over it.
  double lowest;
  double highest;
  int n_nodes;
  arma::vec log_weights;  // of the population at each node, for EAP
};

struct Ability {
  // Items that are flat or certain leave the standard error infinite.
  bool is_determined() const { return std::isfinite(theta) && !std::isinf(se); }

  double theta;
  double se;
};

class AbilityEstimator {
 public:
  // Items that few persons answered are better not tabulated. EAP always is.
  AbilityEstimator(const ItemSet& items, const AbilityRule& rule,
                   bool tabulate = true);

  // The pattern must hold a response.
  Ability operator()(Pattern& pattern) const;

 private:
  // The estimating function, which is 0 at the estimate, at one theta.
  struct Probe {
    double theta;
    double value;
    double slope;
    double correction;
  };

  double node(int index) const;
  Probe probe(double theta, const Evidence& evidence) const;
  Probe probe_node(Pattern& pattern, int index) const;
  Probe probe_exactly(Pattern& pattern, double theta) const;

  Ability posterior_mean(const Pattern& pattern) const;
  double only_maximum(Pattern& pattern) const;
  double highest_maximum(Pattern& pattern) const;
  double beyond_grid(Pattern& pattern, Probe edge, double direction) const;
  double root_between(Pattern& pattern, Probe low, Probe high) const;
  static double interpolate_root(const Probe& low, const Probe& high);

  AbilityRule rule_;
  int n_cells_;
  bool concave_;
  std::vector<Evidence> evidence_;  // node by node, a value for each cell
  arma::vec nodes_;
  arma::mat log_p_;  // nodes x cells
};

}  // namespace irt
