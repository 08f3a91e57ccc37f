#include "core/array_checks.h"

#include <cmath>

namespace irt {
namespace {

// Probabilities that were stored in single precision still pass.
constexpr double kSumTolerance = 1e-6;

// A difference of two cumulative probabilities may round to just below 0.
constexpr double kRounding = 1e-12;

bool is_probability(double p) { return p >= -kRounding && p <= 1 + kRounding; }

void scan_binary(Span<const double> draws, int& bad_draw) {
  for (std::size_t draw = draws.size(); draw-- > 0;) {
    if (!is_probability(draws[draw])) {
      bad_draw = static_cast<int>(draw);
    }
  }
}

void scan_row(MatrixSpan<const double> epred, std::size_t row,
              std::size_t n_rows, ProbabilityScan& scan) {
  std::vector<double> sums(epred.n_rows());
  int bottom = -1;
  for (std::size_t k = 0; k < epred.n_cols() / n_rows; ++k) {
    const double* draws = epred.column(row + k * n_rows);
    bool possible = false;
    for (std::size_t draw = 0; draw < sums.size(); ++draw) {
      sums[draw] += is_probability(draws[draw]) ? draws[draw] : HUGE_VAL;
      possible |= draws[draw] > 0.0;
    }
    if (possible) {
      bottom = bottom < 0 ? static_cast<int>(k) : bottom;
      scan.top[row] = static_cast<int>(k);
    }
  }
  scan.bottom[row] = bottom;
  for (std::size_t draw = sums.size(); draw-- > 0;) {
    if (std::abs(sums[draw] - 1.0) > kSumTolerance) {
      scan.bad_draw[row] = static_cast<int>(draw);
    }
  }
}

}  // namespace

ProbabilityScan scan_probabilities(MatrixSpan<const double> epred,
                                   std::size_t n_rows, const Threads& threads) {
  ProbabilityScan scan{std::vector<int>(n_rows, -1), std::vector<int>(n_rows),
                       std::vector<int>(n_rows, 1)};
  threads.for_each(n_rows, [&](std::size_t row, const Cancellation&) {
    if (epred.n_cols() == n_rows) {
      scan_binary({epred.column(row), epred.n_rows()}, scan.bad_draw[row]);
    } else {
      scan_row(epred, row, n_rows, scan);
    }
  });
  return scan;
}

}  // namespace irt
