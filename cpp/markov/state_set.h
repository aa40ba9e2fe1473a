#pragma once

#include <queue>
#include <vector>

#include "markov/generator.h"
#include "markov/key.h"

namespace taktline {

// A set of keys that can number them in rising order.
//
// It holds a 64-bit bitmap for each block of 64 consecutive keys, and finds the blocks through an
// open-addressing table. Chains fill them well, so all this mostly stays in the cache.
class StateSet {
 public:
  // Stands for a key until the set is numbered, and needs no search then.
  using Ticket = std::uint32_t;

  Ticket insert(Key key) {
    Index id = slots_[find(key >> 6)].block;
    if (id == kFree) id = claim(key >> 6);
    Block& block = blocks_[id];
    const Key bit = Key{1} << (key & 63);
    if (block.members == block.visited && !(block.members & bit)) open_.push(key >> 6);
    block.members |= bit;
    return id << 6 | (key & 63);
  }

  // Calls visit(key, ticket) once for every key, and settle() after each few, which may insert
  // more. Like keys come together, mostly in falling order.
  template <class Visit, class Settle>
  void explore(Visit&& visit, Settle&& settle) {
    while (!open_.empty()) {
      const Key prefix = open_.top();
      const Index id = slots_[find(prefix)].block;
      open_.pop();
      while (blocks_[id].members != blocks_[id].visited) {
        const Key members = blocks_[id].members;
        for (Key fresh = members ^ blocks_[id].visited; fresh != 0;) {
          const unsigned top = 63 - std::countl_zero(fresh);
          fresh ^= Key{1} << top;
          visit(prefix << 6 | top, id << 6 | top);
        }
        settle();  // before the block is marked, or it would be opened a second time
        blocks_[id].visited = members;
      }
    }
  }

  // Makes a later insertion of the key wait less for memory.
  void expect(Key key) const { __builtin_prefetch(&slots_[home(key >> 6)]); }

  std::size_t size() const;

  // Numbers the keys and returns them in that order. No key may be inserted afterwards.
  std::vector<Key> number();

  Index index(Ticket ticket) const {
    const Block& block = blocks_[ticket >> 6];
    return block.first + count_bits(block.members & ((Key{1} << (ticket & 63)) - 1));
  }

 private:
  static constexpr Index kFree = ~Index{0};

  struct Slot {
    Key prefix = 0;
    Index block = kFree;

    bool operator<(const Slot& other) const { return prefix < other.prefix; }
  };
  struct Block {
    Key members = 0;
    Key visited = 0;
    Index first = 0;  // the number of its lowest member
  };

  // Inline, where std::popcount is a library call on the x86-64 baseline.
  static Index count_bits(Key x) {
    x -= (x >> 1) & 0x5555555555555555;
    x = (x & 0x3333333333333333) + ((x >> 2) & 0x3333333333333333);
    return static_cast<Index>((((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
  }

  std::size_t home(Key prefix) const { return (prefix * 0x9e3779b97f4a7c15) >> shift_; }

  // The slot of a prefix, or the free one where it belongs.
  std::size_t find(Key prefix) const {
    std::size_t at = home(prefix);
    while (slots_[at].prefix != prefix && slots_[at].block != kFree) at = (at + 1) & mask_;
    return at;
  }

  Index claim(Key prefix);

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::vector<Block> blocks_;
  std::priority_queue<Key> open_;  // the prefixes of the blocks with members still to visit
  std::size_t mask_ = 15;
  int shift_ = 60;
};

}  // namespace taktline
