#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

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

// The time of a station's servers in three more states: off shift, waiting for a person, set-up.
enum TaskColumn { kOff, kUnattended, kSetup, kTaskColumns };

enum CrewColumn {
  kOnShift,    // the time that the crew is there
  kAttending,  // that which its people spend on tasks, added up
  kAwaited,    // that which tasks wait for them while their stations are on shift
  kRequests,   // the number of those tasks
  kCrewColumns
};

// One product's part of the plant's columns of those names.
enum ProductColumn {
  kProductGood,
  kProductScrapped,
  kProductTime,
  kProductLeadTime,
  kProductColumns
};

// Repairs are added up in full, and cut off at two lengths.
constexpr int kStopLengths = 3;

// The sums of `Luck`. Those by level are weighted by how full the buffers before and after are.
enum LuckColumn {
  kWorkLuck,
  kScrapLuck,
  kStopLuck,
  kLevelWorkLuck = kStopLuck + kStopLengths,
  kLevelStopLuck = kLevelWorkLuck + 2,
  kLuckColumns = kLevelStopLuck + 4
};

// No run affords a fit of more sums than these groups have. In a larger plant, neighbours share
// one.
constexpr std::size_t kMostLuckGroups = 48;

// Where each block of a row begins. The plant's own columns come first, and a block that the plant
// has no use for is empty.
struct TotalsLayout {
  TotalsLayout(std::size_t station_count, std::size_t buffer_count, std::size_t supply_count,
               bool controlled, bool demanded, bool has_tasks, std::size_t crew_count,
               std::size_t product_count)
      : stations(kPlantColumns),
        buffers(stations + kStationColumns * station_count),
        supplies(buffers + kBufferColumns * buffer_count),
        stages(supplies + kSupplyColumns * supply_count),
        demand(stages + (controlled ? kStageColumns * station_count : 0)),
        tail(demand + (demanded ? kDemandColumns : 0)),
        tasks(tail + (demanded ? kTail : 0)),
        crews(tasks + (has_tasks ? kTaskColumns * station_count : 0)),
        products(crews + kCrewColumns * crew_count),
        luck(products + kProductColumns * product_count),
        width(luck + kLuckColumns * std::min(station_count, kMostLuckGroups)),
        luck_groups(station_count) {
    const std::size_t groups = std::min(station_count, kMostLuckGroups);
    for (std::size_t j = 0; j < station_count; ++j) luck_groups[j] = j * groups / station_count;
  }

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
  double* of_tasks(double* row, std::size_t station) const {
    return row + tasks + kTaskColumns * station;
  }
  double* of_crew(double* row, std::size_t crew) const { return row + crews + kCrewColumns * crew; }
  double* of_product(double* row, std::size_t product) const {
    return row + products + kProductColumns * product;
  }
  double* of_luck(double* row, std::size_t station) const {
    return row + luck + kLuckColumns * luck_groups[station];
  }

  std::size_t stations, buffers, supplies, stages, demand, tail, tasks, crews, products, luck,
      width;
  std::vector<std::size_t> luck_groups;  // of each station
};

}  // namespace taktline
