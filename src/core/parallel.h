// Threads without OpenMP. They are started for each loop and joined at its
// end, so they also work in a forked process.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

namespace irt {

// Lets a long task notice that its loop was given up.
class Cancellation {
 public:
  struct Cancelled {};

  void request() { requested_.store(true, std::memory_order_relaxed); }
  bool requested() const { return requested_.load(std::memory_order_relaxed); }
  // Tasks call this every few milliseconds of work.
  void check() const {
    if (requested()) {
      throw Cancelled();
    }
  }

 private:
  std::atomic<bool> requested_{false};
};

using Task = std::function<void(std::size_t index, const Cancellation&)>;

class Threads {
 public:
  // `poll` runs on the calling thread while it waits, and may throw to stop
  // the loop. It is the only way by which the core reaches R.
  Threads(int count, std::function<void()> poll);

  // Runs task(0), ..., task(n - 1) in any order, and rethrows the first
  // exception of any. With n = 1 this makes a serial job interruptible.
  void for_each(std::size_t n, const Task& task) const;

 private:
  std::size_t count_;
  std::function<void()> poll_;
};

}  // namespace irt
