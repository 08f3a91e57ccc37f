// The engine's interface: one source and some statistics, for a chunk of draws.
#pragma once

#include <cstdint>
#include <vector>

#include "core/fields.h"
#include "core/layout.h"
#include "core/parallel.h"

namespace irt {

// Every output has one row per draw of the chunk and one column per unit. One
// that was not asked for is empty.
struct StatisticSpec {
  Fields fields;
  Named<arma::mat> outputs;
  Named<PackedScores> packed;
};

struct Job {
  Layout layout;
  Fields block;  // The source's data for these draws.
  std::vector<StatisticSpec> statistics;
  IntVector draw_ids;  // They key the random numbers.
  std::uint64_t seed;
  bool conditional;
  int draws_per_task;
};

// Thrown if a draw gives a person's total no probability.
struct ImpossibleTotal {
  int person;
  int draw_id;
};

// Thrown if a draw has a parameter that is infinite or not a number.
struct NonFiniteDraw {
  int draw_id;
};

// Thrown if a draw's predictor gives a response no proper probabilities.
struct ImproperPrediction {
  int draw_id;
};

// The numbers of lanes for which this CPU has a build, narrowest first.
std::vector<int> available_lanes();

void run_job(const Job& job, int lanes, const Threads& threads);

namespace portable {
void run(const Job& job, const Threads& threads);
}
namespace avx2 {
void run(const Job& job, const Threads& threads);
}
namespace avx512 {
void run(const Job& job, const Threads& threads);
}

}  // namespace irt

// On Windows GCC does not align the stack for AVX (its bug 54412), so only the
// portable build is safe there.
#if defined(__x86_64__) && !defined(_WIN32)
#define IRT_HAS_AVX_BUILDS
#endif
