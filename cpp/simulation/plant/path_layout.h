#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "simulation/plant/plant_spec.h"

namespace taktline {

// The critical path of a run is the chain of causes that leads back from its end. Each replication
// adds up the time on it in one row, and these are the columns at which the blocks of the row
// begin.
//
// Each moment of the path counts in one column up to `hours`. The rest say more about those
// moments.
struct PathLayout {
  PathLayout(std::uint32_t station_count, std::uint32_t buffer_count, std::uint32_t crew_count)
      : stops(station_count),
        buffers(stops + station_count),
        crews(buffers + buffer_count),
        demand(crews + crew_count),
        hours(demand + 1),
        handovers(hours + 1),
        blockings(handovers + crew_count),
        width(blockings + station_count) {}

  explicit PathLayout(const PlantSpec& plant)
      : PathLayout(static_cast<std::uint32_t>(plant.stations.size()),
                   static_cast<std::uint32_t>(plant.buffers.size()),
                   static_cast<std::uint32_t>(plant.crews.size())) {}

  // The column of the work at a station, for that of its stops. Any other stays as it is.
  std::uint32_t owner(std::uint32_t column) const {
    return stops <= column && column < buffers ? column - stops : column;
  }

  // Where the path goes back from one owner to another, it may cross some buffers of a line by
  // blocking. Counts them as the steps of a running sum over the stations.
  void count_blockings(std::uint32_t later, std::uint32_t earlier, std::vector<double>& row) const {
    if (later >= earlier || earlier >= stops) return;
    ++row[blockings + later];
    --row[blockings + earlier];
  }

  // The row begins with the work at each station.
  std::uint32_t stops;      // each station's repairs and set-ups
  std::uint32_t buffers;    // the wait for each buffer's supply, or the ride on its conveyor
  std::uint32_t crews;      // each crew's walks, and the wait of a repair for its shift
  std::uint32_t demand;     // the wait for it
  std::uint32_t hours;      // the time off shift
  std::uint32_t handovers;  // the tasks of each crew that held up another for want of a person
  std::uint32_t blockings;
  std::uint32_t width;
};

// The events that are kept for one walk back, up to `most`. They must span many times the parts
// that the plant can hold; any more would only cost memory.
inline std::size_t events_for_a_walk(const PlantSpec& plant, std::size_t most) {
  constexpr double kFillings = 64, kLeast = 1 << 16;
  double places = 0;
  for (const auto& station : plant.stations) places += station.servers * station.batch.most;
  for (const auto& buffer : plant.buffers) {
    if (buffer.supply || !buffer.entry) places += static_cast<double>(buffer.places);
  }
  const double events = kFillings * places * static_cast<double>(plant.stations.size());
  return static_cast<std::size_t>(std::clamp(events, kLeast, static_cast<double>(most)));
}

}  // namespace taktline
