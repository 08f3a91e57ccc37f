#include "core/parallel.h"

#include <algorithm>
#include <chrono>
#include <future>
#include <utility>
#include <vector>

namespace irt {
namespace {

constexpr std::chrono::milliseconds kPollInterval(50);

void take_tasks(std::size_t n, const Task& task, std::atomic<std::size_t>& next,
                Cancellation& cancellation) {
  try {
    for (std::size_t i = next++; i < n; i = next++) {
      cancellation.check();
      task(i, cancellation);
    }
  } catch (const Cancellation::Cancelled&) {
    return;  // Whoever cancelled reports why.
  } catch (...) {
    cancellation.request();
    throw;
  }
}

}  // namespace

Threads::Threads(int count, std::function<void()> poll)
    : count_(std::max(count, 1)), poll_(std::move(poll)) {}

void Threads::for_each(std::size_t n, const Task& task) const {
  std::atomic<std::size_t> next{0};
  Cancellation cancellation;
  // Declared last, so that its destructor joins while the rest still exists.
  std::vector<std::future<void>> workers;
  try {
    for (std::size_t i = 0; i < std::min(count_, n); ++i) {
      workers.push_back(std::async(std::launch::async, [&] {
        take_tasks(n, task, next, cancellation);
      }));
    }
    for (std::future<void>& worker : workers) {
      while (worker.wait_for(kPollInterval) != std::future_status::ready) {
        poll_();
      }
      worker.get();
    }
  } catch (...) {
    cancellation.request();
    throw;
  }
}

}  // namespace irt
