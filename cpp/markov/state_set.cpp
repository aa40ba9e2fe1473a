#include "markov/state_set.h"

#include <algorithm>
#include <utility>

namespace taktline {

StateSet::Slot* StateSet::claim(Key prefix) {
  if (5 * ++used_ > 2 * slots_.size()) {
    const auto old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    mask_ = slots_.size() - 1;
    --shift_;
    for (const Slot& slot : old) {
      if (slot.members != 0) slots_[find(slot.prefix)] = slot;
    }
  }
  Slot* slot = &slots_[find(prefix)];
  slot->prefix = prefix;
  return slot;
}

std::vector<Key> StateSet::number() {
  std::vector<Key> prefixes;
  prefixes.reserve(used_);
  for (const Slot& slot : slots_) {
    if (slot.members != 0) prefixes.push_back(slot.prefix);
  }
  std::sort(prefixes.begin(), prefixes.end());

  std::vector<Key> keys;
  keys.reserve(size_);
  for (Key prefix : prefixes) {
    Slot& slot = slots_[find(prefix)];
    slot.first = static_cast<Index>(keys.size());
    for (Key rest = slot.members; rest != 0; rest &= rest - 1) {
      keys.push_back(prefix << 6 | static_cast<Key>(std::countr_zero(rest)));
    }
  }
  return keys;
}

}  // namespace taktline
