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
    const int n_rows = person.n_rows();
    residuals_.make_room(2 * n_rows);
    Vec* observed = residuals_.data();
    Vec* replicated = observed + n_rows;
    for (int i = 0; i < n_rows; ++i) {
      const Vec mean = person.mean[i];
      observed[i] = static_cast<double>(person.scores[i]) - mean;
      replicated[i] = person.replicate[i] - mean;
    }
    correlator_.add(person.index, 0, observed);
    correlator_.add(person.index, 1, replicated);
  }

  void finish() override {
    correlator_.store(0, pack_, spec_.outputs["q3"]);
    correlator_.store(1, pack_, spec_.outputs["q3_rep"]);
  }

 private:
  Pack pack_;
  const StatisticSpec& spec_;
  PairCorrelator correlator_;
  Buffer<Vec> residuals_;
};

}  // namespace irt::IRT_ISA
