#include "core/cml/replicates.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/cml/fit.h"

namespace irt::cml {
namespace {

std::vector<int> in_layout_order(const Layout& layout,
                                 MatrixSpan<const double> scores,
                                 std::size_t data_set) {
  std::vector<int> ordered(layout.input_row.size());
  for (std::size_t row = 0; row < ordered.size(); ++row) {
    ordered[row] = static_cast<int>(scores(data_set, layout.input_row[row]));
  }
  return ordered;
}

double log_likelihood(const Scale& scale, Span<const int> scores,
                      const Cancellation& cancellation) {
  const Fit result = fit(scale, scale.count(scores), cancellation);
  return result.converged ? result.log_likelihood : NAN;
}

// The sum of o log(o / n) over the cells of one group of n persons.
double saturated_group(std::vector<std::int64_t>& cells) {
  std::sort(cells.begin(), cells.end());
  double sum = 0.0;
  for (auto first = cells.begin(); first != cells.end();) {
    const auto end = std::upper_bound(first, cells.end(), *first);
    const double count = end - first;
    sum += count * std::log(count / cells.size());
    first = end;
  }
  return sum;
}

// The log-likelihood of the subscores given the items answered and the total,
// with a free probability for every cell.
double saturated(const Layout& layout, const std::vector<Scale>& scales,
                 Span<const int> scores) {
  double sum = 0.0;
  std::vector<std::int64_t> cells;
  for (int p = 0; p < layout.n_persons(); ++p) {
    if (layout.reuses_table[p] == 0) {
      sum += saturated_group(cells);
      cells.clear();
    }
    std::int64_t cell = 0;
    for (std::size_t d = 2; d < scales.size(); ++d) {
      const Weights& items = scales[d].start();
      cell = cell * (items.size() - items.n_items() + 1) +
             scales[d].subscore(p, scores);
    }
    cells.push_back(cell);
  }
  return sum + saturated_group(cells);
}

}  // namespace

void refit(const Layout& layout, const Scale& scale,
           MatrixSpan<const double> scores, MatrixSpan<double> log_weights,
           const Threads& threads) {
  threads.for_each(scores.n_rows(), [&](std::size_t i, const auto& stop) {
    const Counts counts = scale.count(in_layout_order(layout, scores, i));
    const Fit result = fit(scale, counts, stop);
    for (std::size_t j = 0; j < log_weights.n_cols(); ++j) {
      log_weights(i, j) = result.converged ? result.log_weights.data()[j] : NAN;
    }
  });
}

std::vector<double> martin_lof(const Layout& layout,
                               const std::vector<Scale>& scales,
                               MatrixSpan<const double> scores,
                               const Threads& threads) {
  std::vector<double> statistics(scores.n_rows());
  threads.for_each(scores.n_rows(), [&](std::size_t i, const auto& stop) {
    const std::vector<int> data = in_layout_order(layout, scores, i);
    double gain =
        saturated(layout, scales, data) - log_likelihood(scales[0], data, stop);
    for (std::size_t d = 1; d < scales.size(); ++d) {
      gain += log_likelihood(scales[d], data, stop);
    }
    statistics[i] = 2.0 * gain;
  });
  return statistics;
}

}  // namespace irt::cml
