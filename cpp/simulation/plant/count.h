#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

namespace taktline {

// A number of parts or demands, and its integral over time.
struct Count {
  std::int64_t value = 0;
  double sum = 0;  // the times at which they left, less those of their coming

  void add(int step, double now) {
    value += step;
    sum -= step * now;
  }

  // The integral since the last call. Time then restarts at zero.
  double collect(double now) {
    return std::max(0.0, std::exchange(sum, 0.0) + static_cast<double>(value) * now);
  }
};

}  // namespace taktline
