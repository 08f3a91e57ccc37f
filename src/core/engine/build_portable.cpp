// The kernels for any CPU: two lanes, which is SSE2 on x86 and NEON on ARM.
#include "core/engine/run.h"

void irt::portable::run(const Job& job, const Threads& threads) {
  run_tasks(job, threads);
}
