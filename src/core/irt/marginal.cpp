// The search is L-BFGS whose first guess at the curvature is EM's: the
// information that the items would have if abilities were known. Its first
// step is thus an EM step, and later ones learn the directions in which EM
// crawls.
#include "core/irt/marginal.h"

#include <limits>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/irt/parameters.h"
#include "core/irt/quadrature.h"
#include "core/lbfgs.h"

namespace irt {
namespace {

constexpr std::size_t kMemory = 30;
constexpr double kLongestStep = 1.5;
constexpr int kMostHalvings = 30;

struct Point {
  arma::vec values;
  double log_likelihood = 0.0;
  double height = -std::numeric_limits<double>::infinity();  // with the priors
  arma::vec gradient;
  std::vector<arma::mat> inverse_information;  // by item

  const arma::mat* given_step = nullptr;

  arma::vec em_step(const arma::vec& slope) const {
    if (given_step != nullptr) {
      return *given_step * slope;
    }
    arma::vec step(slope.n_elem);
    arma::uword first = 0;
    for (const arma::mat& block : inverse_information) {
      const arma::span own(first, first + block.n_rows - 1);
      step(own) = block * slope(own);
      first += block.n_rows;
    }
    return step;
  }
};

class Surface {
 public:
  Surface(const Scores& scores, const ItemSet& start,
          const MarginalOptions& options, const Cancellation& cancellation)
      : items_(start),
        parameters_(start, options.free_slopes),
        bundles_(scores, start, cancellation),
        quadrature_(bundles_, options.n_nodes),
        cancellation_(cancellation),
        step_(options.step) {}

  Point start() { return at(parameters_.read(items_)); }

  Point at(const arma::vec& values) {
    Point point;
    point.values = values;
    point.given_step = step_.empty() ? nullptr : &step_;
    if (!values.is_finite() || !parameters_.write(values, items_)) {
      return point;
    }
    quadrature_.set_items(items_);
    point.log_likelihood = quadrature_.expect_counts(counts_, cancellation_);
    point.gradient.zeros(values.n_elem);
    // The ridge keeps a block invertible where its item says nothing.
    arma::vec diagonal(values.n_elem, arma::fill::value(1e-6));
    point.height = point.log_likelihood +
                   parameters_.add_prior(items_, point.gradient, diagonal);
    for (int i = 0; i < items_.size(); ++i) {
      if (parameters_.count(i) == 0) {
        continue;
      }
      const int first = parameters_.first(i);
      arma::mat block =
          arma::diagmat(diagonal.subvec(first, parameters_.first(i + 1) - 1));
      add_item(i, &point.gradient[first], block);
      arma::mat inverse;
      if (!arma::inv_sympd(inverse, arma::symmatl(block))) {
        inverse = arma::diagmat(1.0 / block.diag());
      }
      point.inverse_information.push_back(std::move(inverse));
    }
    return point;
  }

  // Changes only the point's values, and only if they then describe items.
  void try_moving(Point& point, const arma::vec& step) {
    const arma::vec values = point.values + step;
    if (arma::abs(step).max() < kLongestStep &&
        parameters_.write(values, items_)) {
      point.values = values;
    }
  }

  const ItemSet& items_at(const Point& point) {
    parameters_.write(point.values, items_);
    return items_;
  }

 private:
  void add_item(int i, double* gradient, arma::mat& information) const {
    const Item& item = items_[i];
    const int n_nodes = quadrature_.n_nodes();
    const int n = parameters_.count(i);
    const double* counts = counts_.colptr(items_.first_cell(i));
    std::vector<double> by(n);
    for (int q = 0; q < n_nodes; ++q) {
      const Curve* at = quadrature_.curves(q) + items_.first_cell(i);
      double persons = 0.0;
      for (int k = 0; k < item.n_categories(); ++k) {
        persons += counts[k * n_nodes + q];
      }
      for (int k = 0; k < item.n_categories(); ++k) {
        parameters_.differentiate(item, quadrature_.nodes()[q], at, k,
                                  by.data());
        for (int col = 0; col < n; ++col) {
          gradient[col] += counts[k * n_nodes + q] * by[col];
          for (int row = col; row < n; ++row) {
            information.at(row, col) += persons * at[k].p * by[row] * by[col];
          }
        }
      }
    }
  }

  ItemSet items_;
  Parameters parameters_;
  Bundles bundles_;
  Quadrature quadrature_;
  const Cancellation& cancellation_;
  const arma::mat& step_;
  arma::mat counts_;
};

std::optional<Point> climb(Surface& surface, const Point& from,
                           const arma::vec& direction) {
  const double rounding = 1e-14 * std::abs(from.height);
  const double longest = std::max(direction.max(), -direction.min());
  arma::vec step = direction * std::min(1.0, kLongestStep / longest);
  for (int halving = 0; halving < kMostHalvings; ++halving, step *= 0.5) {
    Point to = surface.at(from.values + step);
    const double promised = arma::dot(from.gradient, step);
    if (to.height - from.height > 1e-4 * promised - rounding) {
      return to;
    }
  }
  return std::nullopt;
}

}  // namespace

MarginalFit fit_marginal(const Scores& scores, const ItemSet& start,
                         const MarginalOptions& options,
                         const Cancellation& cancellation) {
  Surface surface(scores, start, options, cancellation);
  Point point = surface.start();
  if (!std::isfinite(point.height)) {
    throw std::invalid_argument("the starting values describe no items");
  }
  const auto at_top = [&] {
    const double gain =
        arma::dot(point.gradient, point.em_step(point.gradient));
    return gain < options.tolerance * std::abs(point.height);
  };
  const auto em_step = [&](const arma::vec& slope) {
    return point.em_step(slope);
  };
  StepHistory past(kMemory);
  int iteration = 0;
  for (; iteration < options.most_iterations && !at_top(); ++iteration) {
    std::optional<Point> next =
        climb(surface, point, past.next_step(point.gradient, em_step));
    if (next) {
      if (!past.learn(next->values - point.values,
                      point.gradient - next->gradient)) {
        past.clear();
      }
      point = std::move(*next);
    } else if (past.empty()) {
      break;
    } else {
      past.clear();
    }
  }
  const bool converged = at_top();
  if (converged && options.ends_blindly) {
    surface.try_moving(point, past.next_step(point.gradient, em_step));
  }
  return {surface.items_at(point), point.log_likelihood, iteration, converged};
}

}  // namespace irt
