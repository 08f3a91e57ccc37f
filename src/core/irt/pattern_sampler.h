// Draws many patterns with one total, exactly as TotalTable::sample() would.
// The chances of each item's categories are worked out once for every score
// that can remain, which makes a pattern several times cheaper.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/random.h"
#include "core/tilt.h"
#include "core/total_table.h"

namespace irt {

class PatternSampler {
 public:
  // Within a pattern each item must wait for the one before, so several
  // patterns are drawn side by side.
  static constexpr std::size_t kBatch = 10;
  using Batch = std::array<double, kBatch>;

  // `log_weights` must outlive the sampler.
  PatternSampler(const portable::ByCategory<double>& log_weights, int total)
      : log_weights_(log_weights), total_(total) {
    portable::ByCategory<double> probabilities;
    portable::tilt_towards(log_weights, total, probabilities);
    portable::TotalTable<double> table;
    table.build(probabilities, total, total);
    for (int i = 0; i < log_weights.n_items(); ++i) {
      const int n_cuts = log_weights.n_categories(i) - 1;
      const auto [low, high] = table.remaining_scores(i);
      origins_.push_back(static_cast<int>(cuts_.size()) - low * n_cuts);
      for (int remaining = low; remaining <= high; ++remaining) {
        const double* sums = table.running_sums(i, n_cuts + 1, remaining);
        for (int k = 0; k < n_cuts; ++k) {
          cuts_.push_back(sums[k] / sums[n_cuts]);
        }
      }
    }
  }

  // The sum of the log weights in each of a batch of patterns.
  Batch draw(portable::Random& random) const {
    Batch sums{};
    std::array<int, kBatch> remaining{};
    remaining.fill(total_);
    for (int i = 0; i < log_weights_.n_items(); ++i) {
      const int n_cuts = log_weights_.n_categories(i) - 1;
      const int origin = origins_[i];
      const double* weights = log_weights_[i];
      for (std::size_t j = 0; j < kBatch; ++j) {
        const double u = random.uniform();
        int score = 0;
        for (int k = 0; k < n_cuts; ++k) {
          score += cuts_[origin + remaining[j] * n_cuts + k] < u ? 1 : 0;
        }
        remaining[j] -= score;
        sums[j] += weights[score];
      }
    }
    return sums;
  }

 private:
  const portable::ByCategory<double>& log_weights_;
  int total_;
  std::vector<int> origins_;
  std::vector<double> cuts_;  // by item, remaining score and category
};

}  // namespace irt
