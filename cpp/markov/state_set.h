#pragma once

#include <queue>
#include <vector>

#include "markov/generator.h"
#include "markov/key.h"

namespace taktline {

// A set of keys that can number them in rising order.
//
// It is an open-addressing table of 64-bit bitmaps, each for 64 consecutive keys. Chains fill those
// well, so the table is many times smaller than one of keys and mostly stays in the cache.
class StateSet {
 public:
  void insert(Key key) {
    Slot* slot = &slots_[find(key >> 6)];
    if (slot->members == 0) slot = claim(key >> 6);
    const Key bit = Key{1} << (key & 63);
    if (slot->members & bit) return;
    if (slot->members == slot->visited) open_.push(key >> 6);
    slot->members |= bit;
    ++size_;
  }

  // Calls visit(key) once for every key, also for those that it inserts. Like keys come together,
  // mostly in falling order, which suits the caches and the branch predictor.
  template <class Visit>
  void explore(Visit&& visit) {
    while (!open_.empty()) {
      const Key prefix = open_.top();
      open_.pop();
      Slot& slot = slots_[find(prefix)];
      Key fresh = slot.members ^ slot.visited;
      slot.visited = slot.members;
      while (fresh != 0) {
        const int top = 63 - std::countl_zero(fresh);
        fresh ^= Key{1} << top;
        visit(prefix << 6 | static_cast<Key>(top));
      }
    }
  }

  std::size_t size() const { return size_; }

  // Numbers the keys and returns them in that order. No key may be inserted afterwards.
  std::vector<Key> number();

  // The number of a key in the set.
  Index index(Key key) const {
    const Slot& slot = slots_[find(key >> 6)];
    return slot.first + count_bits(slot.members & ((Key{1} << (key & 63)) - 1));
  }

 private:
  struct Slot {
    Key prefix = 0;
    Key members = 0;  // zero in a free slot
    Key visited = 0;
    Index first = 0;  // the number of its lowest member
  };

  // Inline, where std::popcount is a library call on the x86-64 baseline.
  static Index count_bits(Key x) {
    x -= (x >> 1) & 0x5555555555555555;
    x = (x & 0x3333333333333333) + ((x >> 2) & 0x3333333333333333);
    return static_cast<Index>((((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
  }

  // The slot of a prefix, or the free one where it belongs.
  std::size_t find(Key prefix) const {
    std::size_t at = (prefix * 0x9e3779b97f4a7c15) >> shift_;
    while (slots_[at].prefix != prefix && slots_[at].members != 0) at = (at + 1) & mask_;
    return at;
  }

  Slot* claim(Key prefix);

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::priority_queue<Key> open_;  // the prefixes with members still to visit
  std::size_t mask_ = 15;
  int shift_ = 60;
  std::size_t used_ = 0;
  std::size_t size_ = 0;
};

}  // namespace taktline
