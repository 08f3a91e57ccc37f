// What the sources need for hurdle models. A block's `part` is "hurdle" for
// whether the score is above 0, and "pcm" for the score less 1 given that it
// is. Without a `part`, a source gives the scores from 0.
#pragma once

#include "core/engine/families.h"
#include "core/engine/predictor.h"
#include "core/engine/source_arrays.h"

namespace irt::IRT_ISA {

// P(0) as the `lower` tail, from parameters. Fields: the predictor `hu` on the
// scale of `hu_link`; and `hu_reversed` if it predicts a score above 0.
class Hurdle {
 public:
  Hurdle(const Job& job, const Pack& pack)
      : hu_(job, pack, "hu"),
        applies_(hu_.exists() && job.block.text.optional("part") != "pcm"),
        alone_(job.block.text.optional("part") == "hurdle"),
        logit_(job.block.text.optional("hu_link") == "logit"),
        probit_(job.block.text.optional("hu_link") == "probit"),
        reversed_(applies_ && job.block.integers["hu_reversed"][0] != 0) {}

  bool applies() const { return applies_; }
  bool alone() const { return alone_; }
  bool allows_products() const { return !applies_ || (logit_ && hu_.is_sum()); }

  Tails at(int row, const Vec* parameters) const {
    const Vec hu = hu_.at(row, parameters);
    if (logit_) {
      return oriented(logistic_tails(hu));
    }
    return oriented(probit_ ? normal_tails(hu) : Tails{hu, 1.0 - hu});
  }

  Tails by_products(int row, const Vec* exponentials) const {
    const Vec odds = hu_.exp_at(row, exponentials);
    const Vec scale = 1.0 / (1.0 + odds);
    return oriented({odds * scale, scale});
  }

 private:
  Tails oriented(Tails tails) const {
    return reversed_ ? Tails{tails.upper, tails.lower} : tails;
  }

  Predictor hu_;
  bool applies_;
  bool alone_;
  bool logit_;
  bool probit_;
  bool reversed_;
};

// One part, from the fields of ArraySource. P(above 0) is the sum of the other
// slices, because 1 - hu has no digits left when hu is near 1.
class HurdleArraySource final : public Source {
 public:
  HurdleArraySource(const Job& job, const Pack& pack)
      : job_(job),
        pack_(pack),
        epred_(epred_of(job)),
        severity_(job.block.text.optional("part") == "pcm") {}

  void fill(int p, ByCategory<Vec>& probabilities) override {
    for (int i = 0; i < probabilities.n_items(); ++i) {
      const std::size_t row = job_.layout.input_row[job_.layout.start[p] + i];
      const Vec positive = sum_above_zero(row);
      Vec* out = probabilities[i];
      if (!severity_) {
        out[0] = slice(row, 0);
        out[1] = positive;
        continue;
      }
      check_possible(positive, p);
      for (int k = 0; k < probabilities.n_categories(i); ++k) {
        out[k] = slice(row, k + 1) / positive;
      }
    }
  }

 private:
  Vec slice(std::size_t row, std::size_t k) const {
    return pack_.load(epred_, row, k);
  }

  Vec sum_above_zero(std::size_t row) const {
    Vec sum = 0.0;
    for (std::size_t k = 1; k < epred_.n_slices; ++k) {
      sum += slice(row, k);
    }
    return sum;
  }

  void check_possible(Vec positive, int p) const {
    for (int lane = 0; lane < kLanes; ++lane) {
      if (positive.lanes[lane] <= 0.0) {
        throw ImpossibleTotal{job_.layout.person[p],
                              job_.draw_ids[pack_.draw(lane)]};
      }
    }
  }

  const Job& job_;
  Pack pack_;
  const arma::cube epred_;
  bool severity_;
};

}  // namespace irt::IRT_ISA
