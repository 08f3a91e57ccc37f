// Probabilities as posterior_epred() gives them, read where they lie.
#pragma once

#include "core/engine/source.h"

namespace irt::IRT_ISA {

// Fields: `epred`, draws x rows x categories; or P(1) as draws x rows, which
// `n_input_rows` tells apart.
class ArraySource final : public Source {
 public:
  ArraySource(const Job& job, const Pack& pack)
      : layout_(job.layout),
        pack_(pack),
        epred_(job.block.matrices["epred"]),
        n_input_rows_(job.block.integers["n_input_rows"][0]) {}

  void fill(int p, ByCategory<Vec>& probabilities) override {
    const bool binary = epred_.n_cols() == n_input_rows_;
    for (int i = 0; i < probabilities.n_items(); ++i) {
      const std::size_t row = layout_.input_row[layout_.start[p] + i];
      Vec* out = probabilities[i];
      if (binary) {
        out[1] = pack_.load(epred_, row);
        out[0] = 1.0 - out[1];
        continue;
      }
      for (int k = 0; k < probabilities.n_categories(i); ++k) {
        out[k] = pack_.load(epred_, row + k * n_input_rows_);
      }
    }
  }

 private:
  const Layout& layout_;
  Pack pack_;
  MatrixSpan<const double> epred_;
  std::size_t n_input_rows_;
};

}  // namespace irt::IRT_ISA
