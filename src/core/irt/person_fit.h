// How well one person's responses fit at one ability.
#pragma once

#include "core/irt/pattern.h"

namespace irt {

// A figure whose variance is 0 is NaN.
struct LikelihoodFit {
  double lz;
  double lzstar;
  double skewness;  // of the sum that lzstar standardizes
};

struct MeanSquares {
  double infit;
  double outfit;
};

// Both take the pattern at the ability to which it was last moved.
// `correction` is Snijders's r0.
LikelihoodFit likelihood_fit(const Pattern& pattern, double correction);
MeanSquares mean_squares(const Pattern& pattern);

}  // namespace irt
