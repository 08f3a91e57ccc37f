#include "core/mfrm/information.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace irt::mfrm {
namespace {

// Keeps the preconditioner positive for parameters without information.
constexpr double kLeastDiagonal = 0.01;
constexpr double kRelativeResidual = 1e-5;
// Below this the residual is rounding error, which must not be chased into the
// directions that the data do not identify.
constexpr double kAbsoluteResidual = 1e-12;

double dot(const std::vector<double>& x, const std::vector<double>& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

void subtract_product(const MissingInformation& missing,
                      const std::vector<double>& x, std::vector<double>& y) {
  std::vector<double> projection(missing.rank, 0.0);
  const double* factor = missing.factor.data();
  for (const int parameter : missing.parameters) {
    for (double& value : projection) {
      value += *factor++ * x[parameter];
    }
  }
  factor = missing.factor.data();
  for (const int parameter : missing.parameters) {
    y[parameter] -=
        std::inner_product(projection.begin(), projection.end(), factor, 0.0);
    factor += missing.rank;
  }
}

}  // namespace

double MissingInformation::entry(std::size_t a, std::size_t b) const {
  const double* first = &factor[a * rank];
  return std::inner_product(first, first + rank, &factor[b * rank], 0.0);
}

Information::Information(int size)
    : slots_(std::size_t{1} << slot_bits_, kEmpty), complete_diagonal_(size) {}

void Information::clear() {
  for (Entry& one : entries_) {
    one.value = 0.0;
  }
  factored_.clear();
  std::fill(complete_diagonal_.begin(), complete_diagonal_.end(), 0.0);
}

double& Information::insert(int row, int column) {
  std::size_t first_unplaced = entries_.size();
  entries_.push_back({row, column, 0.0});
  if (4 * entries_.size() > slots_.size()) {
    slots_.assign(std::size_t{1} << ++slot_bits_, kEmpty);
    first_unplaced = 0;
  }
  for (std::size_t i = first_unplaced; i < entries_.size(); ++i) {
    slots_[slot_of(entries_[i].row, entries_[i].column)] = static_cast<int>(i);
  }
  return entries_.back().value;
}

void Information::add_person(Block& complete,
                             const MissingInformation& missing) {
  const std::vector<int>& parameters = missing.parameters;
  const int n = static_cast<int>(parameters.size());
  const bool factored = n > Block::kSize;
  for (int a = 0; a < std::min(n, Block::kSize); ++a) {
    complete_diagonal_[parameters[a]] += complete(a, a);
    for (int b = 0; b <= a; ++b) {
      const double value = std::exchange(complete(a, b), 0.0) -
                           (factored ? 0.0 : missing.entry(a, b));
      if (value != 0.0) {
        entry(parameters[a], parameters[b]) += value;
      }
    }
  }
  if (factored) {
    factored_.push_back(missing);
  }
}

// Adds information * x to y.
void Information::multiply(const std::vector<double>& x,
                           std::vector<double>& y) const {
  for (const Entry& one : entries_) {
    y[one.row] += one.value * x[one.column];
    if (one.row != one.column) {
      y[one.column] += one.value * x[one.row];
    }
  }
  for (const MissingInformation& missing : factored_) {
    subtract_product(missing, x, y);
  }
}

std::optional<std::vector<double>> Information::solve(
    const std::vector<double>& b, double damping,
    const Cancellation& cancellation) const {
  const std::size_t n = b.size();
  std::vector<double> x(n), scale(n), scaled(n), product(n);
  std::vector<double> residual = b;
  for (std::size_t i = 0; i < n; ++i) {
    scale[i] = complete_diagonal_[i] + kLeastDiagonal;
    scaled[i] = b[i] / scale[i];
  }
  std::vector<double> direction = scaled;
  double norm = dot(residual, scaled);
  const double enough =
      std::max(kRelativeResidual * kRelativeResidual * norm,
               kAbsoluteResidual * kAbsoluteResidual *
                   std::accumulate(scale.begin(), scale.end(), 0.0));
  for (std::size_t step = 0; step < 4 * n + 100 && norm > enough; ++step) {
    cancellation.check();
    for (std::size_t i = 0; i < n; ++i) {
      product[i] = damping * scale[i] * direction[i];
    }
    multiply(direction, product);
    const double curvature = dot(direction, product);
    if (!(curvature > 0.0)) {
      return std::nullopt;
    }
    const double length = norm / curvature;
    for (std::size_t i = 0; i < n; ++i) {
      x[i] += length * direction[i];
      residual[i] -= length * product[i];
      scaled[i] = residual[i] / scale[i];
    }
    const double previous = norm;
    norm = dot(residual, scaled);
    for (std::size_t i = 0; i < n; ++i) {
      direction[i] = scaled[i] + norm / previous * direction[i];
    }
  }
  return x;
}

std::vector<double> Information::diagonal() const {
  std::vector<double> values(complete_diagonal_.size());
  for (const Entry& one : entries_) {
    if (one.row == one.column) {
      values[one.row] = one.value;
    }
  }
  for (const MissingInformation& missing : factored_) {
    for (std::size_t a = 0; a < missing.parameters.size(); ++a) {
      values[missing.parameters[a]] -= missing.entry(a, a);
    }
  }
  return values;
}

std::vector<double> Information::dense(const std::vector<int>& parameters,
                                       const Cancellation& cancellation) const {
  const std::size_t n = parameters.size();
  std::vector<std::size_t> position(complete_diagonal_.size());
  for (std::size_t i = 0; i < n; ++i) {
    position[parameters[i]] = i;
  }
  std::vector<double> values(n * n);
  const auto add_twice = [&](int i, int j, double value) {
    values[position[i] * n + position[j]] += value;
    values[position[j] * n + position[i]] += i == j ? 0.0 : value;
  };
  for (const Entry& one : entries_) {
    add_twice(one.row, one.column, one.value);
  }
  for (const MissingInformation& missing : factored_) {
    cancellation.check();
    for (std::size_t a = 0; a < missing.parameters.size(); ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        add_twice(missing.parameters[a], missing.parameters[b],
                  -missing.entry(a, b));
      }
    }
  }
  return values;
}

}  // namespace irt::mfrm
