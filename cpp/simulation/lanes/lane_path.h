#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "simulation/lanes/lane_kernel.h"
#include "simulation/plant/path_layout.h"

namespace taktline {

// Owns the log in which a lane kernel notes the causes of its times, and walks it back.
//
// As in `EventPath`, each walk starts with the owner at which the last one ended.
class LanePath {
 public:
  using Owners = std::array<std::uint32_t, kLanes>;

  // The first walk in each lane starts at one of these stations.
  LanePath(const PlantSpec& plant, const Owners& stations);

  // The parts that fit into one log, if each takes so many entries.
  std::uint64_t most_parts(std::size_t entries) const;

  // An empty log. No time that the kernel still holds may name an entry: see `shift_back`.
  LaneLog* open();
  // Adds the path in each lane to that lane's row.
  void walk_back(std::vector<std::vector<double>>& rows);

  const PathLayout layout;

 private:
  struct Memory {
    Row starts[kLastEntry + 1];
    std::uint32_t columns[kLastEntry + 1];
    bool is_open;  // a caller's progress function may start another simulation meanwhile
  };

  std::uint32_t latest_of(std::uint32_t owner) const;

  // For each owner, the mean time of an entry and the longest that is not taken for a stop.
  std::vector<std::pair<double, double>> usual_;
  std::shared_ptr<Memory> memory_;
  LaneLog log_{};
  Owners owners_;
  std::size_t most_entries_;
};

}  // namespace taktline
