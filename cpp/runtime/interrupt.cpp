#include "runtime/interrupt.h"

#include <utility>

namespace taktline {

Interrupt::Interrupt(std::function<void()> poll)
    : poll_(std::move(poll)),
      owner_(std::this_thread::get_id()),
      due_(std::chrono::steady_clock::now() + kPeriod) {}

void Interrupt::check() {
  if (abandoned_.load(std::memory_order_relaxed)) throw Abandoned{};
  if (std::this_thread::get_id() != owner_ || std::chrono::steady_clock::now() < due_) return;
  poll_();
  due_ = std::chrono::steady_clock::now() + kPeriod;
}

}  // namespace taktline
