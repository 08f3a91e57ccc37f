// The log-likelihood of each person's responses.
#pragma once

#include "core/engine/statistic.h"
#include "core/engine/vec_math.h"

namespace irt::IRT_ISA {

// Output, by input person: `log_lik`.
class LogLikelihood final : public Statistic {
 public:
  LogLikelihood(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : layout_(job.layout), pack_(pack), out_(spec.outputs["log_lik"]) {}

  void add(const Person& person) override {
    const ByCategory<Vec>& p = person.probabilities();
    Vec sum = 0.0;
    Vec product = 1.0;
    for (int i = 0; i < person.n_rows(); ++i) {
      product *= max(p[i][person.scores[i]], kSmallest);
      if (i % kRowsPerLog == kRowsPerLog - 1) {
        sum += log(product);
        product = 1.0;
      }
    }
    pack_.store(sum + log(product), out_, layout_.person[person.index]);
  }

 private:
  // So many of the smallest probabilities do not underflow.
  static constexpr int kRowsPerLog = 10;
  static constexpr double kSmallest = 1e-30;

  const Layout& layout_;
  Pack pack_;
  arma::mat& out_;
};

}  // namespace irt::IRT_ISA
