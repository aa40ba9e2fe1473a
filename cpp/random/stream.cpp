#include "random/stream.h"

#include <initializer_list>

namespace taktline {
namespace {

// SplitMix64 (Steele, Lea and Flood, 2014).
std::uint64_t split_mix(std::uint64_t& counter) {
  std::uint64_t z = counter += 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

}  // namespace

Stream::Stream(const StreamName& name) {
  std::uint64_t counter = 0;
  for (std::uint64_t part : {name.seed, name.replication, name.station, name.purpose}) {
    counter ^= part;
    counter = split_mix(counter);
  }
  for (auto& lanes : word) {
    for (auto& value : lanes) value = split_mix(counter);
  }
}

}  // namespace taktline
