// Each item's residuals, summed over the persons with weights. Weights that
// follow a covariate show DIF, and those that follow ability the shape of the
// item's curve.
#pragma once

#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// Fields: `weights`, with a column for each input person; and the number of
// sums `per_item`. A person's weights go to the first of those sums, or from
// their `offset` on. Outputs, by item and then by sum, any of: `sum`,
// `sum_rep`, and the weighted `expected` scores and their `variance`.
class ResidualSums final : public Statistic {
 public:
  ResidualSums(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : layout_(job.layout),
        pack_(pack),
        spec_(spec),
        weights_(spec.fields.matrices["weights"]),
        offset_(spec.fields.integers.optional("offset")),
        per_item_(spec.fields.integers["per_item"][0]) {
    for (int output = 0; output < kOutputs; ++output) {
      const std::size_t n_units = spec.outputs.optional(kNames[output]).n_cols;
      asked_[output] = n_units > 0;
      sums_[output].assign_zeros(n_units);
    }
  }

  void add(const Person& person) override {
    const Vec* mean = person.mean.data();
    const Vec* variance = person.variance.data();
    const Vec* replicate = person.replicate.data();
    const int* scores = person.scores;
    add_values<kObserved>(person, [=](int i) { return scores[i] - mean[i]; });
    add_values<kReplicated>(person,
                            [=](int i) { return replicate[i] - mean[i]; });
    add_values<kExpected>(person, [=](int i) { return mean[i]; });
    add_values<kVariance>(person, [=](int i) { return variance[i]; });
  }

  void finish() override {
    for (int output = 0; output < kOutputs; ++output) {
      arma::mat& out = spec_.outputs.optional(kNames[output]);
      for (std::size_t unit = 0; unit < out.n_cols; ++unit) {
        pack_.store(sums_[output][unit], out, unit);
      }
    }
  }

 private:
  enum Output { kObserved, kReplicated, kExpected, kVariance, kOutputs };
  static constexpr const char* kNames[kOutputs] = {"sum", "sum_rep", "expected",
                                                   "variance"};

  template <Output output, class Value>
  void add_values(const Person& person, Value value) {
    if (!asked_[output]) {
      return;
    }
    const int input = layout_.person[person.index];
    const int n_rows = person.n_rows();
    const int per_item = per_item_;
    const int* items = person.items;
    Vec* own = &sums_[output][offset_.empty() ? 0 : offset_[input]];
    const double* weights = weights_.colptr(input);
    const arma::uword n_weights = weights_.n_rows;
    for (int i = 0; i < n_rows; ++i) {
      const Vec term = value(i);
      Vec* sums = own + items[i] * per_item;
      for (arma::uword j = 0; j < n_weights; ++j) {
        const double weight = weights[j];
        sums[j] = mul_add(output == kVariance ? weight * weight : weight, term,
                          sums[j]);
      }
    }
  }

  const Layout& layout_;
  Pack pack_;
  const StatisticSpec& spec_;
  const arma::mat& weights_;
  const IntVector& offset_;
  int per_item_;
  bool asked_[kOutputs] = {};
  Buffer<Vec> sums_[kOutputs];
};

}  // namespace irt::IRT_ISA
