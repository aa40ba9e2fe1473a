#pragma once

#include <bit>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace taktline {

// A state packed into one word. States are numbered in the order of their keys.
using Key = std::uint64_t;

// The bits of a key that hold one variable.
struct Field {
  int shift = 0;
  Key mask = 0;  // before the shift

  Key get(Key key) const { return (key >> shift) & mask; }
  Key with(Key key, Key value) const { return (key & ~(mask << shift)) | (value << shift); }
  Key one() const { return Key{1} << shift; }
};

// Fields for variables with these largest values, the first in the highest bits.
inline std::vector<Field> pack_fields(const std::vector<Key>& largest) {
  std::vector<Field> fields(largest.size());
  int used = 0;
  for (std::size_t i = largest.size(); i-- > 0;) {
    const int bits = static_cast<int>(std::bit_width(largest[i]));
    if (used + bits > 63) throw std::length_error("a state does not fit in 63 bits");
    fields[i] = {used, (Key{1} << bits) - 1};
    used += bits;
  }
  return fields;
}

}  // namespace taktline
