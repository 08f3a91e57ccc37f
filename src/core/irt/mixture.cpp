#include "core/irt/mixture.h"

namespace irt {

arma::vec mixing_weights(const arma::mat& likelihood, arma::vec weights,
                         int most_steps, double enough,
                         const Cancellation& cancellation) {
  // Whole columns of persons are faster than R's reference BLAS.
  const arma::mat by_class = likelihood.t();
  arma::vec inverse(by_class.n_rows);
  arma::vec growth(weights.n_elem);
  for (int step = 0; step < most_steps; ++step) {
    cancellation.check();
    inverse.zeros();
    for (arma::uword k = 0; k < weights.n_elem; ++k) {
      inverse += weights[k] * by_class.unsafe_col(k);
    }
    inverse = 1.0 / inverse;
    for (arma::uword k = 0; k < weights.n_elem; ++k) {
      growth[k] = arma::dot(by_class.unsafe_col(k), inverse);
    }
    growth /= static_cast<double>(by_class.n_rows);
    weights %= growth;
    if (growth.max() < enough) {
      break;
    }
  }
  return weights;
}

}  // namespace irt
