// Limited-memory BFGS for a maximum: past steps correct a guess at the inverse
// of the curvature.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>
#include <utility>

#include "core/linalg.h"

namespace irt {

class StepHistory {
 public:
  explicit StepHistory(std::size_t memory) : memory_(memory) {}

  bool empty() const { return past_.empty(); }
  void clear() { past_.clear(); }

  // `fall` is that of the gradient along the step. False if the function did
  // not bend down there, in which case the step teaches nothing.
  bool learn(const arma::vec& step, const arma::vec& fall) {
    const double curvature = arma::dot(step, fall);
    if (curvature > 0.0) {
      past_.push_back({step, fall, curvature});
    }
    if (past_.size() > memory_) {
      past_.pop_front();
    }
    return curvature > 0.0;
  }

  // `guess` maps a gradient to the step that would be taken without a history.
  template <class Guess>
  arma::vec next_step(arma::vec gradient, const Guess& guess) const {
    arma::vec shares(past_.size());
    for (std::size_t j = past_.size(); j-- > 0;) {
      shares[j] = arma::dot(past_[j].step, gradient) / past_[j].curvature;
      gradient -= shares[j] * past_[j].fall;
    }
    arma::vec step = guess(gradient);
    for (std::size_t j = 0; j < past_.size(); ++j) {
      const double back = arma::dot(past_[j].fall, step) / past_[j].curvature;
      step += (shares[j] - back) * past_[j].step;
    }
    return step;
  }

 private:
  struct Secant {
    arma::vec step;
    arma::vec fall;
    double curvature;
  };

  std::size_t memory_;
  std::deque<Secant> past_;
};

struct ClimbLimits {
  int most_iterations;
  std::size_t memory;
  double longest_step;
  // Where the maximum lies at infinity, the history asks for ever longer steps
  // that way. Once shortened, they would leave the other parameters standing,
  // so a step beyond this clears the history.
  double wild_step;
  // The share of a height that may be lost in rounding.
  double rounding;
};

struct Climb {
  int iterations = 0;
  bool converged = false;
  arma::vec next_step;  // from where it ended
};

// Shortens `step` until it gains enough, and says whether it ever did.
template <class Surface>
bool search_line(Surface& surface, const ClimbLimits& limits,
                 const typename Surface::Point& from, arma::vec& step,
                 typename Surface::Point& to) {
  constexpr int kMostHalvings = 40;
  const double rounding = limits.rounding * (1.0 + std::abs(from.height));
  step *= std::min(1.0, limits.longest_step / arma::abs(step).max());
  for (int halving = 0; halving < kMostHalvings; ++halving, step *= 0.5) {
    to.values = from.values + step;
    surface.evaluate(to);
    const double enough = 1e-4 * arma::dot(step, from.gradient) - rounding;
    if (std::isfinite(to.height) && to.height - from.height >= enough) {
      return true;
    }
  }
  return false;
}

// Moves `point`, which must be evaluated, to the top of the `surface`.
//
// A Surface::Point has `values`, from which evaluate(point) finds its `height`
// and `gradient`. guess(point, gradient) is the step without a history, and
// is_top(point, step) says whether the next step is not worth taking.
template <class Surface>
Climb climb(Surface& surface, const ClimbLimits& limits,
            typename Surface::Point& point) {
  const auto guess = [&](const arma::vec& gradient) {
    return surface.guess(point, gradient);
  };
  StepHistory history(limits.memory);
  typename Surface::Point next;
  for (int iteration = 0;; ++iteration) {
    arma::vec step = history.next_step(point.gradient, guess);
    if (!history.empty() && arma::abs(step).max() > limits.wild_step) {
      history.clear();
      step = guess(point.gradient);
    }
    const bool at_top = surface.is_top(point, step);
    if (at_top || iteration >= limits.most_iterations) {
      return {iteration, at_top, step};
    }
    const bool gained = search_line(surface, limits, point, step, next);
    if (!gained && history.empty()) {
      return {iteration, false, step};
    }
    if (!gained || !history.learn(step, point.gradient - next.gradient)) {
      history.clear();
    }
    if (gained) {
      std::swap(point, next);
    }
  }
}

}  // namespace irt
