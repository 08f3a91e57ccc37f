#include "core/irt/least_weights.h"

#include <algorithm>
#include <limits>
#include <vector>

namespace irt {

namespace {

constexpr double kUnreached = std::numeric_limits<double>::infinity();

// `least` has the best sum for each total, item after item. Only totals from
// which the person's own can still be reached are followed.
double least_weight(const std::vector<const double*>& items, int top, int total,
                    std::vector<double>& least) {
  least.assign(total + 1, kUnreached);
  least[0] = 0.0;
  int reached = 0;
  int left = top * static_cast<int>(items.size());
  for (const double* weights : items) {
    reached = std::min(reached + top, total);
    left -= top;
    for (int sum = reached; sum >= std::max(total - left, 0); --sum) {
      double best = kUnreached;
      for (int score = 0; score <= std::min(top, sum); ++score) {
        best = std::min(best, least[sum - score] + weights[score]);
      }
      least[sum] = best;
    }
  }
  return least[total];
}

}  // namespace

arma::vec least_weights(const Scores& scores, const arma::mat& weights,
                        const Cancellation& cancellation) {
  arma::vec found(scores.n_rows);
  std::vector<const double*> answered;
  std::vector<double> least;
  for (arma::uword person = 0; person < scores.n_rows; ++person) {
    cancellation.check();
    answered.clear();
    int total = 0;
    for (arma::uword item = 0; item < scores.n_cols; ++item) {
      if (scores(person, item) >= 0) {
        answered.push_back(weights.colptr(item));
        total += scores(person, item);
      }
    }
    found[person] = least_weight(answered, static_cast<int>(weights.n_rows) - 1,
                                 total, least);
  }
  return found;
}

}  // namespace irt
