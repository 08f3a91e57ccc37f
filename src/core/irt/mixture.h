// The weights of a mixture whose classes are known, by EM.
#pragma once

#include "core/linalg.h"
#include "core/parallel.h"

namespace irt {

// `likelihood` is classes x persons, each up to a factor. The steps end early
// once no weight grows by more than the factor `enough`.
arma::vec mixing_weights(const arma::mat& likelihood, arma::vec weights,
                         int most_steps, double enough,
                         const Cancellation& cancellation);

}  // namespace irt
