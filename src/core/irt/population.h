// The distribution of ability, as R's new_population() has it for one group.
#pragma once

#include "core/linalg.h"

namespace irt {

struct Population {
  arma::vec nodes;
  arma::vec log_weights;  // whose exponentials sum to 1
};

}  // namespace irt
