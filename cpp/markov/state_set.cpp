#include "markov/state_set.h"

#include <algorithm>
#include <utility>

namespace taktline {

Index StateSet::claim(Key prefix) {
  const auto id = static_cast<Index>(blocks_.size());
  if (id >> 26) throw std::length_error("the chain has too many states");
  blocks_.emplace_back();
  if (5 * blocks_.size() > 2 * slots_.size()) {
    const auto old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    mask_ = slots_.size() - 1;
    --shift_;
    for (const Slot& slot : old) {
      if (slot.block != kFree) slots_[find(slot.prefix)] = slot;
    }
  }
  slots_[find(prefix)] = {prefix, id};
  return id;
}

std::size_t StateSet::size() const {
  std::size_t count = 0;
  for (const Block& block : blocks_) count += count_bits(block.members);
  return count;
}

std::vector<Key> StateSet::number() {
  std::erase_if(slots_, [](const Slot& slot) { return slot.block == kFree; });
  std::sort(slots_.begin(), slots_.end());

  std::vector<Key> keys;
  keys.reserve(size());
  for (const Slot& slot : slots_) {
    Block& block = blocks_[slot.block];
    block.first = static_cast<Index>(keys.size());
    for (Key rest = block.members; rest != 0; rest &= rest - 1) {
      keys.push_back(slot.prefix << 6 | static_cast<Key>(std::countr_zero(rest)));
    }
  }
  return keys;
}

}  // namespace taktline
