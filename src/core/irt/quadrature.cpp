#include "core/irt/quadrature.h"

#include <algorithm>
#include <cmath>

namespace irt {
namespace {

constexpr double kReach = 6.3;
// A node this far below the posterior's peak, in logs, adds under 1e-14.
constexpr double kNegligible = -33.0;
// Rows are added in blocks, which compilers vectorise even at -O2.
constexpr int kBlock = 4;

void add_to(double* __restrict to, const double* __restrict from, int n) {
  for (int q = 0; q < n; q += kBlock) {
    to[q] += from[q];
    to[q + 1] += from[q + 1];
    to[q + 2] += from[q + 2];
    to[q + 3] += from[q + 3];
  }
}

}  // namespace

Quadrature::Quadrature(const Bundles& bundles, int n_nodes)
    : bundles_(bundles) {
  const int n = (n_nodes + kBlock - 1) / kBlock * kBlock;
  double sum = 0.0;
  for (int q = 0; q < n; ++q) {
    nodes_.push_back(kReach * (2.0 * q / (n - 1) - 1.0));
    sum += std::exp(-0.5 * nodes_[q] * nodes_[q]);
  }
  for (const double theta : nodes_) {
    log_prior_.push_back(-0.5 * theta * theta - std::log(sum));
  }
  curves_.resize(n);
}

void Quadrature::set_items(const ItemSet& items) {
  const int n = n_nodes();
  std::vector<double> by_cell(items.n_cells() * n);
  for (int q = 0; q < n; ++q) {
    curves_[q] = items.curves(nodes_[q]);
    for (int cell = 0; cell < items.n_cells(); ++cell) {
      by_cell[cell * n + q] = std::log(curves_[q][cell].p);
    }
  }
  log_p_.assign(bundles_.n_pieces() * n, 0.0);
  for (int piece = 0; piece < bundles_.n_pieces(); ++piece) {
    for (const int cell : bundles_.cells(piece)) {
      add_to(&log_p_[piece * n], &by_cell[cell * n], n);
    }
  }
}

double Quadrature::find_posterior(std::size_t person,
                                  Posterior& posterior) const {
  const int n = n_nodes();
  posterior.weights = log_prior_;
  double* weights = posterior.weights.data();
  bundles_.visit_pieces(
      person, [&](int piece) { add_to(weights, &log_p_[piece * n], n); });
  double peak = weights[0];
  for (int q = 0; q < n; q += kBlock) {
    peak = std::max(peak, std::max(std::max(weights[q], weights[q + 1]),
                                   std::max(weights[q + 2], weights[q + 3])));
  }
  int first = 0;
  int last = n;
  while (weights[first] - peak < kNegligible) {
    ++first;
  }
  while (weights[last - 1] - peak < kNegligible) {
    --last;
  }
  first = first / kBlock * kBlock;
  last = (last + kBlock - 1) / kBlock * kBlock;
  double sum = 0.0;
  for (int q = first; q < last; ++q) {
    weights[q] = std::exp(weights[q] - peak);
    sum += weights[q];
  }
  const double scale = 1.0 / sum;
  for (int q = first; q < last; ++q) {
    weights[q] *= scale;
  }
  posterior.first = first;
  posterior.last = last;
  return peak + std::log(sum);
}

double Quadrature::expect_counts(std::vector<double>& counts,
                                 const Cancellation& cancellation) const {
  const int n = n_nodes();
  std::vector<double> by_piece(log_p_.size(), 0.0);
  Posterior posterior;
  // Kahan's summation: near the maximum, rounding must not hide a gain.
  double log_likelihood = 0.0;
  double lost = 0.0;
  for (std::size_t person = 0; person < bundles_.n_persons(); ++person) {
    cancellation.check();
    const double term = find_posterior(person, posterior) - lost;
    const double sum = log_likelihood + term;
    lost = (sum - log_likelihood) - term;
    log_likelihood = sum;
    bundles_.visit_pieces(person, [&](int piece) {
      add_to(&by_piece[piece * n + posterior.first],
             &posterior.weights[posterior.first],
             posterior.last - posterior.first);
    });
  }
  counts.assign(curves_[0].size() * n, 0.0);
  for (int piece = 0; piece < bundles_.n_pieces(); ++piece) {
    for (const int cell : bundles_.cells(piece)) {
      add_to(&counts[cell * n], &by_piece[piece * n], n);
    }
  }
  return log_likelihood;
}

}  // namespace irt
