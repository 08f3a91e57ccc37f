// Newton's method for the levels and steps.
#pragma once

#include "core/mfrm/likelihood.h"

namespace irt::mfrm {

enum class Status {
  kConverged,
  // The likelihood has stopped rising while estimates still run off.
  kNoMaximum,
  kUnfinished
};

struct Progress {
  Status status = Status::kUnfinished;
  int iterations = 0;
};

// Improves `parameters`, and leaves `evaluation` at the last of them.
Progress maximize(Likelihood& likelihood, int max_iterations,
                  Parameters& parameters, Evaluation& evaluation,
                  const Cancellation& cancellation);

}  // namespace irt::mfrm
