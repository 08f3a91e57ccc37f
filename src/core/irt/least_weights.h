// The least sum of weights that a pattern with a person's total can have, which
// is what makes U3 run up to 1.
#pragma once

#include "core/irt/pattern.h"
#include "core/parallel.h"

namespace irt {

// `weights` is scores by items, and infinite for a score that cannot occur. For
// each row of `scores`, over the items that it has answered.
arma::vec least_weights(const Scores& scores, const arma::mat& weights,
                        const Cancellation& cancellation);

}  // namespace irt
