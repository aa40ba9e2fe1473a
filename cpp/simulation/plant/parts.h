#pragma once

#include <cstdint>
#include <vector>

namespace taktline::events {

// Servers and buffers hold parts by their numbers. A number is used again once its part has left.
using PartId = std::uint32_t;

struct Part {
  double born;  // when its lead time began, counted from the start of the run
};

// All the parts in one replication of a plant.
template <class Item = Part>
class Parts {
 public:
  PartId create(double born) {
    if (unused_.empty()) [[unlikely]]
      grow();
    const PartId part = unused_.back();
    unused_.pop_back();
    parts_[part].born = born;
    return part;
  }

  void remove(PartId part) { unused_.push_back(part); }

  Item& operator[](PartId part) { return parts_[part]; }
  const Item& operator[](PartId part) const { return parts_[part]; }
  bool empty() const { return unused_.size() == parts_.size(); }

 private:
  [[gnu::noinline]] void grow() {
    unused_.push_back(static_cast<PartId>(parts_.size()));
    parts_.emplace_back();
  }

  std::vector<Item> parts_;
  std::vector<PartId> unused_;
};

}  // namespace taktline::events
