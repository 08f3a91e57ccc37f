// Limited-memory BFGS, since a gradient costs two passes over a table and the
// exact Hessian one pass for every category.
#include "core/cml/fit.h"

#include <algorithm>
#include <cmath>

#include "core/cml/likelihood.h"
#include "core/lbfgs.h"

namespace irt::cml {
namespace {

// Steps are in logits.
constexpr ClimbLimits kLimits{2000, 20, 4.0, 20.0, 1e-12};

// Of the gain that a full step promises, which is about the squared distance
// to the maximum in standard errors.
constexpr double kTolerance = 1e-11;

class Surface {
 public:
  struct Point {
    arma::vec values;  // log-weights
    arma::vec gradient;
    double height = 0.0;
  };

  Surface(const Scale& scale, const Counts& counts,
          const Cancellation& cancellation)
      : scale_(scale),
        counts_(counts),
        likelihood_(scale, counts, cancellation),
        weights_(scale.start()) {}

  const Weights& weights_at(const Point& point) {
    std::copy(point.values.begin(), point.values.end(), weights_[0]);
    return weights_;
  }

  void evaluate(Point& point) {
    point.height = likelihood_.evaluate(weights_at(point), point.gradient);
  }

  // Without the scale's own guess, the step of iterative proportional fitting.
  arma::vec guess(const Point&, const arma::vec& gradient) const {
    if (scale_.step().empty()) {
      return gradient /
             arma::clamp(as_vector(counts_.categories), 1.0, HUGE_VAL);
    }
    return scale_.step() * gradient;
  }

  static bool is_top(const Point& point, const arma::vec& step) {
    return arma::dot(step, point.gradient) < kTolerance;
  }

 private:
  const Scale& scale_;
  const Counts& counts_;
  Likelihood likelihood_;
  Weights weights_;
};

// An item with no count at all is in no group, and keeps its start.
Weights without_empty_categories(Weights start, const Weights& counts) {
  for (int i = 0; i < start.n_items(); ++i) {
    const int n = start.n_categories(i);
    const bool counted = *std::max_element(counts[i], counts[i] + n) > 0.0;
    for (int k = 0; k < n && counted; ++k) {
      start[i][k] = counts[i][k] > 0.0 ? start[i][k] : -HUGE_VAL;
    }
  }
  return start;
}

}  // namespace

Fit fit(const Scale& scale, const Counts& counts,
        const Cancellation& cancellation) {
  const Weights start = scale.is_tied() ? scale.start()
                                        : without_empty_categories(
                                              scale.start(), counts.categories);
  Surface surface(scale, counts, cancellation);
  Surface::Point point{arma::vec(start.data(), start.size()), {}};
  surface.evaluate(point);
  const Climb end = climb(surface, kLimits, point);
  return {surface.weights_at(point), point.height, end.iterations,
          end.converged};
}

}  // namespace irt::cml
