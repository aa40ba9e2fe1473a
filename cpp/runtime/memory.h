#pragma once

#include <cstddef>
#include <vector>

namespace taktline {

// Asks for huge pages where the system has them. Touching a large array for the first time, and
// reading it out of order, are then several times cheaper.
void prefer_huge_pages(void* data, std::size_t bytes);

template <class T>
void reserve_large(std::vector<T>& items, std::size_t count) {
  items.reserve(count);
  prefer_huge_pages(items.data(), count * sizeof(T));
}

template <class T>
void resize_large(std::vector<T>& items, std::size_t count) {
  reserve_large(items, count);
  items.resize(count);
}

}  // namespace taktline
