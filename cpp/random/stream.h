#pragma once

#include <cstdint>

#include "runtime/row.h"

namespace taktline {

// Names a random stream. Two designs run with one seed share the streams whose names agree.
struct StreamName {
  std::uint64_t seed;
  std::uint64_t replication;
  std::uint64_t station;
  std::uint64_t purpose;
};

// The state of eight independent xoshiro256++ generators (Blackman and Vigna, 2021).
struct alignas(64) Stream {
  explicit Stream(const StreamName& name);

  std::uint64_t word[4][kLanes];
};

}  // namespace taktline
