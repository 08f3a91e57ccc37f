// How often each score is expected, and how often it is replicated, in cells of
// responses such as an item's on one occasion.
#pragma once

#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// Field: for each row of the layout, the `offset` of its cell's score 0 among
// the units. Outputs, by cell and then by score: `expected` and `count_rep`.
class Categories final : public Statistic {
 public:
  Categories(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : layout_(job.layout),
        pack_(pack),
        offset_(spec.fields.integers["offset"]),
        expected_out_(spec.outputs["expected"]),
        replicated_out_(spec.outputs["count_rep"]) {
    expected_.assign_zeros(expected_out_.n_cols);
    replicated_.assign_zeros(expected_out_.n_cols);
  }

  void add(const Person& person) override {
    const ByCategory<Vec>& p = person.probabilities();
    const int* offset = &offset_[layout_.start[person.index]];
    for (int i = 0; i < person.n_rows(); ++i) {
      const Vec replicate = person.replicate[i];
      for (int k = 0; k < p.n_categories(i); ++k) {
        expected_[offset[i] + k] += p[i][k];
        replicated_[offset[i] + k] +=
            if_less(abs(replicate - static_cast<double>(k)), 0.5, 1.0, 0.0);
      }
    }
  }

  void finish() override {
    for (std::size_t unit = 0; unit < expected_out_.n_cols; ++unit) {
      pack_.store(expected_[unit], expected_out_, unit);
      pack_.store(replicated_[unit], replicated_out_, unit);
    }
  }

 private:
  const Layout& layout_;
  Pack pack_;
  const IntVector& offset_;
  arma::mat& expected_out_;
  arma::mat& replicated_out_;
  Buffer<Vec> expected_;
  Buffer<Vec> replicated_;
};

}  // namespace irt::IRT_ISA
