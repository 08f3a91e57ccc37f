// What the engine knows of each single response, for statistics written in R.
#pragma once

#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// Outputs, by input row, any of: `mean`, `variance`, `p` (of the observed
// score), `score_rep` and `p_rep`. The field `column` may give the rows of the
// layout other columns.
class Rows final : public Statistic {
 public:
  Rows(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : layout_(job.layout),
        pack_(pack),
        column_(spec.fields.integers.optional("column").empty()
                    ? job.layout.input_row
                    : spec.fields.integers.optional("column")),
        mean_(spec.outputs.optional("mean")),
        variance_(spec.outputs.optional("variance")),
        p_(spec.outputs.optional("p")),
        score_rep_(spec.outputs.optional("score_rep")),
        p_rep_(spec.outputs.optional("p_rep")) {}

  void add(const Person& person) override {
    const ByCategory<Vec>& p = person.probabilities();
    for (int i = 0; i < person.n_rows(); ++i) {
      const int row = column_[layout_.start[person.index] + i];
      store(person.mean[i], mean_, row);
      store(person.variance[i], variance_, row);
      store(p[i][person.scores[i]], p_, row);
      store(person.replicate[i], score_rep_, row);
      if (!p_rep_.empty()) {
        store(pick(p[i], p.n_categories(i), person.replicate[i]), p_rep_, row);
      }
    }
  }

 private:
  void store(Vec value, arma::mat& out, int row) const {
    if (!out.empty()) {
      pack_.store(value, out, row);
    }
  }

  const Layout& layout_;
  Pack pack_;
  const IntVector& column_;
  arma::mat& mean_;
  arma::mat& variance_;
  arma::mat& p_;
  arma::mat& score_rep_;
  arma::mat& p_rep_;
};

}  // namespace irt::IRT_ISA
