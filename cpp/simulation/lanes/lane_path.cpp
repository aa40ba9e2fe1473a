#include "simulation/lanes/lane_path.h"

#include <algorithm>
#include <bit>
#include <limits>

namespace taktline {

LanePath::LanePath(const PlantSpec& plant, const Owners& stations)
    : layout(plant),
      usual_(layout.hours, {0, std::numeric_limits<double>::infinity()}),
      owners_(stations),
      most_entries_(events_for_a_walk(plant, kLastEntry)) {
  for (std::size_t number = 0; number < plant.stations.size(); ++number) {
    usual_[number] = {plant.stations[number].time.mean, plant.stations[number].longest_work};
  }
}

std::uint64_t LanePath::most_parts(std::size_t entries) const {
  return std::max<std::uint64_t>(1, most_entries_ / entries);
}

// Fresh pages cost more than the simulation that fills them, so the engines that take turns on a
// thread share one log. It lasts as long as they do.
LaneLog* LanePath::open() {
  thread_local std::weak_ptr<Memory> shared;
  memory_ = shared.lock();
  if (!memory_ || memory_->is_open) shared = memory_ = std::make_unique_for_overwrite<Memory>();
  memory_->is_open = true;
  log_ = {memory_->starts, memory_->columns, 0};
  return &log_;
}

std::uint32_t LanePath::latest_of(std::uint32_t owner) const {
  for (std::uint32_t entry = log_.latest; entry > 0; --entry) {
    if (log_.columns[entry] == owner) return entry;
  }
  return log_.latest;
}

// The lanes take turns, since each step has to wait for the memory.
void LanePath::walk_back(std::vector<std::vector<double>>& rows) {
  memory_->is_open = false;
  if (log_.latest == 0) return;
  Row ends;
  for (int lane = 0; lane < kLanes; ++lane) {
    ends.lane[lane] = log_.starts[latest_of(owners_[lane])].lane[lane];
  }
  for (bool goes_on = true; std::exchange(goes_on, false);) {
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::uint64_t entry = std::bit_cast<std::uint64_t>(ends.lane[lane]) & kLastEntry;
      if (entry == 0) continue;
      goes_on = true;
      const double start = log_.starts[entry].lane[lane];
      const double time = std::exchange(ends.lane[lane], start) - start;
      const std::uint32_t owner = log_.columns[entry];
      std::vector<double>& row = rows[lane];
      row[owner] += time;
      if (const auto [mean, longest] = usual_[owner]; time > longest) [[unlikely]] {
        row[owner] -= time - mean;
        row[layout.stops + owner] += time - mean;
      }
      layout.count_blockings(std::exchange(owners_[lane], owner), owner, row);
    }
  }
}

}  // namespace taktline
