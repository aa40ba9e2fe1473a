#pragma once

#include <cstddef>

// The row of totals that each replication of a plant fills. Python learns the columns from here.
namespace taktline {

enum PlantColumn {
  kSpan,        // the time that the row covers
  kGood,        // parts
  kScrapped,    // parts
  kPartTime,    // the integral of the work in process
  kLeadTime,    // the sum of the lead times of the good and the scrapped parts
  kSharedTime,  // the integral of the parts in shared places
  kPlantColumns
};

// The time that the servers of a station spend in each state, added up.
enum StationColumn { kWorking, kBlocked, kStarved, kDown, kStationColumns };

// The integral of the parts that wait in a buffer.
enum BufferColumn { kWaiting, kBufferColumns };

// The raw parts of one supply that found room, and those that did not.
enum SupplyColumn { kAccepted, kLost, kSupplyColumns };

// Under pull control: the integrals of the parts that queue for a station or are in work there, and
// of those in the stock after it.
enum StageColumn { kAtStation, kInStock, kStageColumns };

enum DemandColumn {
  kOrdered,      // demands that were not lost
  kBackordered,  // those of them that had to wait
  kTurnedAway,   // demands that were lost
  kBacklog,      // the integral of those that wait
  kDemandSpan,   // the time that these columns cover
  kDemandColumns
};

// The tail is the time for which the backlog was above 0, 1, 2 and so on.
constexpr int kTail = 100;

// Where each block of a row begins. The plant's own columns come first, and a block that the plant
// has no use for is empty.
struct TotalsLayout {
  TotalsLayout(std::size_t station_count, std::size_t buffer_count, std::size_t supply_count,
               bool controlled, bool demanded)
      : stations(kPlantColumns),
        buffers(stations + kStationColumns * station_count),
        supplies(buffers + kBufferColumns * buffer_count),
        stages(supplies + kSupplyColumns * supply_count),
        demand(stages + (controlled ? kStageColumns * station_count : 0)),
        tail(demand + (demanded ? kDemandColumns : 0)),
        width(tail + (demanded ? kTail : 0)) {}

  double* of_station(double* row, std::size_t station) const {
    return row + stations + kStationColumns * station;
  }
  double* of_buffer(double* row, std::size_t buffer) const {
    return row + buffers + kBufferColumns * buffer;
  }
  double* of_supply(double* row, std::size_t supply) const {
    return row + supplies + kSupplyColumns * supply;
  }
  double* of_stage(double* row, std::size_t station) const {
    return row + stages + kStageColumns * station;
  }

  std::size_t stations, buffers, supplies, stages, demand, tail, width;
};

}  // namespace taktline
