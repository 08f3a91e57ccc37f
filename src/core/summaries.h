// Summaries of matrices with one row per draw or replicate and one column per
// unit. NaN means that a unit has no value in that draw.
#pragma once

#include <vector>

#include "core/parallel.h"
#include "core/span.h"

namespace irt {

// The columns of compare_draws(); the quantiles of the observed values and then
// those of the differences follow.
enum Comparison {
  kObserved,
  kReplicated,
  kDifference,
  kAbove,
  kTied,
  kUsed,
  kQuantiles
};

// For each unit the means of both and of their difference, the shares of draws
// in which the observed value is above its replicate or within `tie` of it, and
// the number of draws with both values. `observed` may have a single row.
void compare_draws(MatrixSpan<const double> observed,
                   MatrixSpan<const double> replicated,
                   Span<const double> probabilities, double tie,
                   MatrixSpan<double> out, const Threads& threads);

struct MaxT {
  std::vector<double> observed;  // By unit, standardized.
  std::vector<double> largest;   // By replicate, over the units.
};

// The observed value counts towards its unit's mean and SD. A
// unit whose SD is below `tie` is left out.
MaxT standardize_for_max_t(Span<const double> observed,
                           MatrixSpan<const double> replicated, bool two_sided,
                           double tie, const Threads& threads);

}  // namespace irt
