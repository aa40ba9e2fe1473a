#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

namespace taktline {

// Lets long work be stopped. Work loops call check() every few milliseconds, from any thread.
class Interrupt {
 public:
  // Thrown on the other threads once one of them has failed or been interrupted.
  struct Abandoned {};

  // `poll` runs only on the constructing thread, once a period, and stops the work by throwing.
  explicit Interrupt(std::function<void()> poll);

  void check();
  void abandon() { abandoned_.store(true, std::memory_order_relaxed); }

  static constexpr std::chrono::milliseconds kPeriod{50};

 private:
  std::function<void()> poll_;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point due_;
  std::atomic<bool> abandoned_{false};
};

}  // namespace taktline
