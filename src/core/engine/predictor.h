// One distributional parameter of a brms model (mu, disc), row by row.
#pragma once

#include "core/engine/pack.h"
#include "core/engine/vec_math.h"

namespace irt::IRT_ISA {

// Fields, after the prefix: either `values`, draws x input rows, which brms has
// computed; or a sparse design. In that, the terms of row r run from start[r]
// up to start[r + 1], each with a `parameter` and a `weight` (absent if all are
// 1). `offset` is added, and `link` is "identity" or "log".
class Predictor {
 public:
  Predictor(const Job& job, const Pack& pack, const std::string& prefix)
      : pack_(pack),
        input_row_(job.layout.input_row),
        values_(job.block.matrices.optional(prefix + ".values")),
        start_(job.block.integers.optional(prefix + ".start")),
        parameter_(job.block.integers.optional(prefix + ".parameter")),
        weight_(job.block.reals.optional(prefix + ".weight")),
        offset_(job.block.reals.optional(prefix + ".offset")),
        log_link_(job.block.text.optional(prefix + ".link") == "log") {}

  bool exists() const { return !values_.empty() || !start_.empty(); }

  // Whether every row is a plain sum of parameters.
  bool is_sum() const {
    return !start_.empty() && weight_.empty() && offset_.empty() && !log_link_;
  }

  Vec at(int row, const Vec* parameters) const {
    if (!values_.empty()) {
      return pack_.load(values_, input_row_[row]);
    }
    Vec sum = offset_.empty() ? 0.0 : offset_[row];
    for (int term = start_[row]; term < start_[row + 1]; ++term) {
      const double weight = weight_.empty() ? 1.0 : weight_[term];
      sum = mul_add(weight, parameters[parameter_[term]], sum);
    }
    return log_link_ ? exp(sum) : sum;
  }

  // exp(at(row)) of a plain sum, from the parameters' exponentials.
  Vec exp_at(int row, const Vec* exponentials) const {
    Vec product = 1.0;
    for (int term = start_[row]; term < start_[row + 1]; ++term) {
      product *= exponentials[parameter_[term]];
    }
    return product;
  }

 private:
  Pack pack_;
  const IntVector& input_row_;
  const arma::mat& values_;
  const IntVector& start_;
  const IntVector& parameter_;
  const arma::vec& weight_;
  const arma::vec& offset_;
  bool log_link_;
};

}  // namespace irt::IRT_ISA
