// Infit and outfit mean squares of the items.
#pragma once

#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// All zeros is its empty state.
struct MeanSquares {
  void add(Vec residual, Vec variance, Vec weight = 1.0) {
    const Vec square = residual * residual;
    squares += square;
    variances += variance;
    standardized += square / max(variance, kTiny);
    n += weight;
  }

  Vec infit() const { return squares / variances; }
  Vec outfit() const { return standardized / n; }

  Vec squares;
  Vec variances;
  Vec standardized;
  Vec n;
};

// Outputs, by item: `infit_rep` and `outfit_rep`, and perhaps `infit` and
// `outfit`.
class ItemFit final : public Statistic {
 public:
  ItemFit(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : pack_(pack),
        spec_(spec),
        observes_(!spec.outputs.optional("infit").empty()) {
    observed_.assign_zeros(job.layout.n_items);
    replicated_.assign_zeros(job.layout.n_items);
  }

  void add(const Person& person) override {
    if (!person.informative) {
      return;
    }
    for (int i = 0; i < person.n_rows(); ++i) {
      const Vec mean = person.mean[i];
      const Vec variance = person.variance[i];
      const Vec weight = person.weight(i);
      if (observes_) {
        const double score = person.scores[i];
        observed_[person.items[i]].add(score - mean, variance, weight);
      }
      replicated_[person.items[i]].add(person.replicate[i] - mean, variance,
                                       weight);
    }
  }

  void finish() override {
    store(observed_, spec_.outputs.optional("infit"),
          spec_.outputs.optional("outfit"));
    store(replicated_, spec_.outputs.optional("infit_rep"),
          spec_.outputs.optional("outfit_rep"));
  }

 private:
  void store(const Buffer<MeanSquares>& items, arma::mat& infit,
             arma::mat& outfit) const {
    for (std::size_t item = 0; item < infit.n_cols; ++item) {
      pack_.store(items[item].infit(), infit, item);
      pack_.store(items[item].outfit(), outfit, item);
    }
  }

  Pack pack_;
  const StatisticSpec& spec_;
  bool observes_;
  Buffer<MeanSquares> observed_;
  Buffer<MeanSquares> replicated_;
};

}  // namespace irt::IRT_ISA
