// Q3 of a long test with complete data. There the tiles' sums no longer fit in
// the cache, and OpenBLAS is faster.
#pragma once

#include "core/engine/pair_sums.h"
#include "core/engine/statistic.h"

namespace irt::IRT_ISA {

// Fields and outputs are those of Q3. For tests and benchmarks, the field
// `blas` chooses (1) or refuses (0) this class whatever the length and the
// BLAS.
class BlasQ3 final : public Statistic {
 public:
  static bool suits(const Job& job, const StatisticSpec& spec) {
    const IntVector& asked = spec.fields.integers.optional("blas");
    const bool wanted =
        asked.empty() ? job.layout.n_items >= kFewestItems && has_openblas()
                      : asked[0] != 0;
    return wanted && spec.fields.integers.optional("standardized").empty() &&
           job.block.integer_matrices.optional("kept").empty() &&
           is_complete(job.layout);
  }

  BlasQ3(const Job& job, const Pack& pack, const StatisticSpec& spec)
      : pack_(pack),
        spec_(spec),
        residuals_(job.layout.n_items,
                   std::min(kBlockPersons, job.layout.n_persons()), 2 * kLanes,
                   arma::fill::none),
        sums_(2 * pack.size(), CompleteCorrelations(job.layout.n_items)) {}

  void add(const Person& person) override {
    if (!person.informative) {
      return;
    }
    for (int lane = 0; lane < pack_.size(); ++lane) {
      double* observed = residuals_.slice_colptr(2 * lane, n_waiting_);
      double* replicated = residuals_.slice_colptr(2 * lane + 1, n_waiting_);
      for (int i = 0, n = person.n_rows(); i < n; ++i) {
        const double mean = person.mean[i].lanes[lane];
        observed[i] = person.scores[i] - mean;
        replicated[i] = person.replicate[i].lanes[lane] - mean;
      }
    }
    if (++n_waiting_ == residuals_.n_cols) {
      add_block();
    }
  }

  void finish() override {
    add_block();
    store(0, spec_.outputs.optional("q3"));
    store(1, spec_.outputs.optional("q3_rep"));
  }

 private:
  static constexpr int kFewestItems = kLanes == 2 ? 150 : 500;
  static constexpr int kBlockPersons = 512;

  // Every informative person has one row for each item.
  static bool is_complete(const Layout& layout) {
    int pattern = -1;
    for (int p = 0; p < layout.n_persons(); ++p) {
      if (layout.informative[p] != 0 && layout.pattern[p] != pattern) {
        pattern = layout.pattern[p];
        if (layout.n_rows(p) != layout.n_items ||
            static_cast<int>(distinct_items(layout, p).size()) !=
                layout.n_items) {
          return false;
        }
      }
    }
    return true;
  }

  void add_block() {
    for (std::size_t j = 0; j < sums_.size() && n_waiting_ > 0; ++j) {
      sums_[j].add(
          view(residuals_.slice_memptr(j), residuals_.n_rows, n_waiting_));
    }
    n_waiting_ = 0;
  }

  // The pairs are in the order of the lower triangle.
  void store(int series, arma::mat& out) const {
    if (out.empty()) {
      return;
    }
    const arma::uvec pairs =
        arma::trimatl_ind(arma::size(residuals_.n_rows, residuals_.n_rows), -1);
    arma::mat by_lane(pairs.n_elem, pack_.size(), arma::fill::none);
    for (int lane = 0; lane < pack_.size(); ++lane) {
      by_lane.col(lane) = sums_[2 * lane + series]
                              .correlations(fewest_persons(spec_.fields))
                              .elem(pairs);
    }
    pack_.store(by_lane.t(), out);
  }

  Pack pack_;
  const StatisticSpec& spec_;
  // Both have each lane's observed series, and then its replicate's.
  arma::cube residuals_;  // Items x waiting persons x series.
  std::vector<CompleteCorrelations> sums_;
  std::size_t n_waiting_ = 0;
};

}  // namespace irt::IRT_ISA
