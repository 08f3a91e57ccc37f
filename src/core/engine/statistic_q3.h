// Yen's Q3: the correlation of two items' residuals.
#pragma once

#include "core/engine/pair_correlator.h"
#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// Fields: those of PairCorrelator, and `standardized` if each residual is to be
// divided by its SD. Outputs, by pair, one or both of: `q3` and `q3_rep`.
class Q3 final : public Statistic {
 public:
  Q3(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : pack_(pack),
        q3_(spec.outputs.optional("q3")),
        q3_rep_(spec.outputs.optional("q3_rep")),
        standardized_(!spec.fields.integers.optional("standardized").empty()),
        replicated_(q3_.empty() ? 0 : 1),
        correlator_(job.layout, spec.fields,
                    replicated_ + (q3_rep_.empty() ? 0 : 1)) {}

  void add(const Person& person) override {
    if (!person.informative) {
      return;
    }
    if (standardized_ && !person.same_expectations) {
      find_scales(person);
    }
    const Vec* mean = person.mean.data();
    const Vec* replicate = person.replicate.data();
    const int* scores = person.scores;
    if (!q3_.empty()) {
      add_series(person, 0, [=](int i) { return scores[i] - mean[i]; });
    }
    if (!q3_rep_.empty()) {
      add_series(person, replicated_,
                 [=](int i) { return replicate[i] - mean[i]; });
    }
  }

  void finish() override {
    if (!q3_.empty()) {
      correlator_.store(0, pack_, q3_);
    }
    if (!q3_rep_.empty()) {
      correlator_.store(replicated_, pack_, q3_rep_);
    }
  }

 private:
  void find_scales(const Person& person) {
    scales_.make_room(person.n_rows());
    for (int i = 0; i < person.n_rows(); ++i) {
      scales_[i] = 1.0 / sqrt(max(person.variance[i], kTiny));
    }
  }

  template <class Residual>
  void add_series(const Person& person, int series, Residual residual) {
    if (!standardized_) {
      return correlator_.add(person.index, series, residual, person.kept);
    }
    const Vec* scales = scales_.data();
    const auto standardize = [=](int i) { return residual(i) * scales[i]; };
    correlator_.add(person.index, series, standardize, person.kept);
  }

  Pack pack_;
  arma::mat& q3_;
  arma::mat& q3_rep_;
  bool standardized_;
  int replicated_;  // The replicate's series.
  PairCorrelator correlator_;
  Buffer<Vec> scales_;  // By row, 1 over the SD.
};

}  // namespace irt::IRT_ISA
