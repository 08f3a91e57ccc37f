#include "core/cml/replicates.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/cml/fit.h"

namespace irt::cml {
namespace {

// Calls work(i, row i of `scores` in the layout's order, cancellation) for each
// data set. A task takes up to eight, which share their cache lines.
template <class Work>
void for_each_data_set(const Layout& layout, MatrixSpan<const double> scores,
                       const Threads& threads, Work work) {
  const std::size_t n_sets = scores.n_rows();
  const std::size_t n_rows = layout.input_row.size();
  const std::size_t size = std::clamp<std::size_t>(n_sets / 32, 1, 8);
  const auto run_task = [&](std::size_t task, const Cancellation& stop) {
    const std::size_t first = task * size;
    const std::size_t n = std::min(size, n_sets - first);
    std::vector<int> ordered(n * n_rows);
    for (std::size_t row = 0; row < n_rows; ++row) {
      const double* column = scores.column(layout.input_row[row]) + first;
      for (std::size_t i = 0; i < n; ++i) {
        ordered[i * n_rows + row] = static_cast<int>(column[i]);
      }
    }
    for (std::size_t i = 0; i < n; ++i) {
      work(first + i, Span<const int>(&ordered[i * n_rows], n_rows), stop);
    }
  };
  threads.for_each((n_sets + size - 1) / size, run_task);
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
  const auto refit_one = [&](std::size_t i, Span<const int> data,
                             const Cancellation& stop) {
    const Fit result = fit(scale, scale.count(data), stop);
    for (std::size_t j = 0; j < log_weights.n_cols(); ++j) {
      log_weights(i, j) = result.converged ? result.log_weights.data()[j] : NAN;
    }
  };
  for_each_data_set(layout, scores, threads, refit_one);
}

std::vector<double> martin_lof(const Layout& layout,
                               const std::vector<Scale>& scales,
                               MatrixSpan<const double> scores,
                               const Threads& threads) {
  std::vector<double> statistics(scores.n_rows());
  const auto compute = [&](std::size_t i, Span<const int> data,
                           const Cancellation& stop) {
    double gain =
        saturated(layout, scales, data) - log_likelihood(scales[0], data, stop);
    for (std::size_t d = 1; d < scales.size(); ++d) {
      gain += log_likelihood(scales[d], data, stop);
    }
    statistics[i] = 2.0 * gain;
  };
  for_each_data_set(layout, scores, threads, compute);
  return statistics;
}

}  // namespace irt::cml
