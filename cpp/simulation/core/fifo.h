#pragma once

#include <cstdint>
#include <vector>

namespace taktline {

// A queue in a ring that allocates only when it reaches a new greatest length.
template <class T>
class Fifo {
 public:
  bool empty() const { return head_ == tail_; }
  std::uint32_t size() const { return tail_ - head_; }
  const T& front() const { return ring_[head_ & mask_]; }
  const T& operator[](std::uint32_t place) const { return ring_[(head_ + place) & mask_]; }
  T pop() { return ring_[head_++ & mask_]; }

  void push(T value) {
    if (tail_ - head_ > mask_) [[unlikely]]
      grow();
    ring_[tail_++ & mask_] = value;
  }

  // Takes `value`, which must be there, out of the queue and keeps the order of the rest.
  void remove(T value) {
    std::uint32_t at = head_;
    while (ring_[at & mask_] != value) ++at;
    for (; at != head_; --at) ring_[at & mask_] = ring_[(at - 1) & mask_];
    ++head_;
  }

 private:
  [[gnu::noinline]] void grow() {
    // In two copies of the ring, every position is right under the wider mask too.
    const std::vector<T> copy = ring_;
    ring_.insert(ring_.end(), copy.begin(), copy.end());
    mask_ = 2 * mask_ + 1;
  }

  std::uint32_t head_ = 0, tail_ = 0, mask_ = 0;
  std::vector<T> ring_ = std::vector<T>(1);
};

}  // namespace taktline
