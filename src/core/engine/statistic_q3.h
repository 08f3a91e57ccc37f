// Yen's Q3: the correlation of two items' raw residuals.
#pragma once

#include "core/engine/pair_sums.h"
#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// Fields: those of SharedPairs. Outputs, by pair: `q3` and `q3_rep`.
class Q3 final : public Statistic {
 public:
  Q3(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : pack_(pack), spec_(spec), correlator_(job.layout, spec.fields, 2) {}

  void add(const Person& person) override {
    if (!person.informative) {
      return;
    }
    const Vec* mean = person.mean.data();
    const Vec* replicate = person.replicate.data();
    const int* scores = person.scores;
    correlator_.add(person.index, 0,
                    [=](int i) { return scores[i] - mean[i]; });
    correlator_.add(person.index, 1,
                    [=](int i) { return replicate[i] - mean[i]; });
  }

  void finish() override {
    correlator_.store(0, pack_, spec_.outputs["q3"]);
    correlator_.store(1, pack_, spec_.outputs["q3_rep"]);
  }

 private:
  Pack pack_;
  const StatisticSpec& spec_;
  PairCorrelator correlator_;
};

}  // namespace irt::IRT_ISA
