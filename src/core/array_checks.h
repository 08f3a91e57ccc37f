// Checks of the arrays that users, or their custom families, hand in. They read
// each value once and copy nothing.
#pragma once

#include <cstddef>
#include <vector>

#include "core/parallel.h"
#include "core/span.h"

namespace irt {

// For each row of the data, the first draw at fault (or -1), and the lowest and
// highest category that has any probability.
struct ProbabilityScan {
  std::vector<int> bad_draw;
  std::vector<int> bottom;
  std::vector<int> top;
};

// `epred` is draws x rows x categories, or P(1) as draws x rows.
ProbabilityScan scan_probabilities(MatrixSpan<const double> epred,
                                   std::size_t n_rows, const Threads& threads);

// For each row, the first draw whose value is no whole number from `lowest` to
// `highest`, or -1.
template <class T>
std::vector<int> scan_categories(MatrixSpan<const T> yrep, double lowest,
                                 double highest, const Threads& threads) {
  std::vector<int> bad_draw(yrep.n_cols(), -1);
  threads.for_each(yrep.n_cols(), [&](std::size_t row, const Cancellation&) {
    for (std::size_t draw = yrep.n_rows(); draw-- > 0;) {
      const double value = yrep(draw, row);
      if (!(value >= lowest && value <= highest) ||
          value != static_cast<int>(value)) {
        bad_draw[row] = static_cast<int>(draw);
      }
    }
  });
  return bad_draw;
}

}  // namespace irt
