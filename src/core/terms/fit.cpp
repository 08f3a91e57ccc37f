// The search is L-BFGS whose first guess at the curvature is the cross products
// of the persons' gradients (Berndt, Hall, Hall and Hausman 1974).
#include "core/terms/fit.h"

#include <stdexcept>

#include "core/lbfgs.h"

namespace irt {
namespace {

// The asymptote's prior is Beta(2, 5), as in a model without terms.
constexpr double kLuckyGuesses = 1.0;
constexpr double kAllGuesses = 5.0;
constexpr double kLongestTermsStep = 1.0;
// Keeps a step short for what few persons inform.
constexpr double kStepRidge = 0.25;
// So many persons for each parameter give cross products that suit a search.
constexpr std::size_t kPersonsPerParameter = 50;

class TermsSurface {
 public:
  struct Point {
    arma::vec values;  // the free parameters, from the start
    double log_likelihood = 0.0;
    double height = 0.0;  // with the priors
    arma::vec gradient;
  };

  TermsSurface(const TermsData& data, const TermsFreedom& freedom,
               const arma::vec& start, int lanes)
      : data_(data),
        freedom_(freedom),
        start_(start),
        integrator_(make_integrator(data, lanes)),
        moving_(arma::unique(arma::conv_to<arma::uvec>::from(freedom.value))),
        place_(start.n_elem, arma::fill::zeros) {
    for (std::size_t j = 0; j < moving_.n_elem; ++j) {
      place_[moving_[j]] = j;
    }
  }

  Point start() {
    Point point;
    point.values.zeros(freedom_.n_free());
    evaluate(point);
    if (!std::isfinite(point.height)) {
      throw std::invalid_argument("the starting values describe no model");
    }
    return point;
  }

  arma::vec values_at(const arma::vec& free) const {
    arma::vec values = start_;
    for (std::size_t t = 0; t < freedom_.value.n_elem; ++t) {
      values[freedom_.value[t]] += freedom_.weight[t] * free[freedom_.free[t]];
    }
    return values;
  }

  void evaluate(Point& point) {
    const arma::vec values = values_at(point.values);
    point.height = point.log_likelihood = integrator_->evaluate(values);
    if (std::isfinite(point.height)) {
      arma::vec gradient = integrator_->gradient();
      point.height += add_priors(values, gradient);
      point.gradient = tie_columns(gradient(moving_).t()).t();
    }
  }

  // At the point that was evaluated last.
  arma::mat information(bool observed) {
    if (moving_.empty()) {
      return {};
    }
    const std::size_t enough = kPersonsPerParameter * (freedom_.n_free() + 1);
    const std::size_t every = 1 + data_.scores.n_rows / enough;
    arma::mat untied =
        observed ? integrator_->observed_information()(moving_, moving_).eval()
                 : integrator_->gradient_products(moving_, every);
    untied.diag() += prior_information_(moving_);
    return tie_columns(tie_columns(untied).t());
  }

  void prepare(const TermsOptions& options) {
    options_ = &options;
    if (options.step.empty() && freedom_.n_free() > 0) {
      arma::mat curvature = information(false);
      curvature.diag() += kStepRidge;
      root_ = arma::chol(arma::symmatu(curvature));
    }
  }

  arma::vec guess(const Point&, const arma::vec& gradient) const {
    if (root_.empty()) {
      return options_->step * gradient;
    }
    // Two triangular solves, on the columns of the upper root.
    arma::vec step = gradient;
    for (std::size_t j = 0; j < step.n_elem; ++j) {
      step[j] -= arma::dot(root_.col(j).head(j), step.head(j));
      step[j] /= root_.at(j, j);
    }
    for (std::size_t j = step.n_elem; j-- > 0;) {
      step[j] /= root_.at(j, j);
      step.head(j) -= step[j] * root_.col(j).head(j);
    }
    return step;
  }

  bool is_top(const Point& point, const arma::vec& step) const {
    return arma::dot(point.gradient, step) < options_->tolerance;
  }

 private:
  arma::mat tie_columns(const arma::mat& by_moving) const {
    arma::mat tied(by_moving.n_rows, freedom_.n_free(), arma::fill::zeros);
    for (std::size_t t = 0; t < freedom_.value.n_elem; ++t) {
      tied.col(freedom_.free[t]) +=
          freedom_.weight[t] * by_moving.col(place_[freedom_.value[t]]);
    }
    return tied;
  }

  double add_priors(const arma::vec& values, arma::vec& gradient) {
    const arma::vec excess =
        arma::clamp(arma::abs(values) - freedom_.walls, 0.0, HUGE_VAL);
    gradient -= excess % arma::sign(values) + freedom_.ridges % values;
    prior_information_ = arma::sign(excess) + freedom_.ridges;
    double log_prior =
        -0.5 * arma::accu(excess % excess + freedom_.ridges % values % values);
    for (const TermItem& item : data_.model.items) {
      if (item.lower_at != kAbsent) {
        const int at = item.first + item.lower_at;
        const double lower = 1.0 / (1.0 + std::exp(-values[at]));
        log_prior += kLuckyGuesses * values[at] -
                     kAllGuesses * std::log1p(std::exp(values[at]));
        gradient[at] += kLuckyGuesses - kAllGuesses * lower;
        prior_information_[at] += kAllGuesses * lower * (1.0 - lower);
      }
    }
    return log_prior;
  }

  const TermsData& data_;
  const TermsFreedom& freedom_;
  const arma::vec& start_;
  std::unique_ptr<Integrator> integrator_;
  // The values that have a tie, and each value's place among them. Anchors can
  // outnumber them a hundredfold.
  arma::uvec moving_;
  arma::uvec place_;
  const TermsOptions* options_ = nullptr;
  arma::mat root_;
  arma::vec prior_information_;
};

}  // namespace

TermsFit fit_terms(const TermsData& data, const TermsFreedom& freedom,
                   const arma::vec& start, const TermsOptions& options,
                   int lanes) {
  TermsSurface surface(data, freedom, start, lanes);
  TermsSurface::Point point = surface.start();
  surface.prepare(options);
  const ClimbLimits limits{options.most_iterations, 40, kLongestTermsStep,
                           HUGE_VAL, 1e-13};
  const Climb end = climb(surface, limits, point);
  arma::vec values = surface.values_at(point.values);
  if (end.converged && options.ends_blindly &&
      arma::all(arma::abs(end.next_step) < kLongestTermsStep)) {
    const arma::vec further = surface.values_at(point.values + end.next_step);
    values = data.model.allows(further) ? further : values;
  }
  return {values, point.log_likelihood, end.iterations, end.converged};
}

arma::mat terms_information(const TermsData& data, const TermsFreedom& freedom,
                            const arma::vec& values, bool observed, int lanes) {
  TermsSurface surface(data, freedom, values, lanes);
  surface.start();
  return surface.information(observed);
}

}  // namespace irt
