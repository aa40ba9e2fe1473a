#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "chains/card_loop.h"
#include "random/law.h"

namespace taktline {

// A line as both simulators take it. Python has checked it.
struct LineSpec {
  static constexpr std::uint64_t kUnlimited = ~std::uint64_t{0};

  struct Failure {
    Law uptime;
    Law repair;
    bool time_clock;  // ages whenever the server is up, not only while it works
  };

  struct Station {
    Law time;
    std::uint32_t servers;
    std::vector<Failure> failures;
    double scrap;
    double rework;
    std::uint64_t places;  // of the buffer before it; for the first station, of the supply's queue
  };

  struct Control {
    std::vector<CardLoop> loops;
    std::optional<Law> demand;  // time between demands; none if finished parts leave at once
    std::uint64_t backlog;      // the most that may wait
  };

  // A closed line, which has no supply, control or scrap. The buffer before the first station
  // takes the empty pallets from the last.
  struct Pallets {
    std::uint64_t count, shared;
    std::vector<bool> overflows;  // whether the buffer before each station may use shared places
    double travel;                // from a shared place to a dedicated one
  };

  std::vector<Station> stations;
  std::optional<Law> supply;  // time between arrivals; none if the first station never starves
  std::optional<Control> control;
  std::optional<Pallets> pallets;
};

// A replication's row of totals: the line's columns, then each station's.
enum LineColumn { kSpan, kGood, kScrapped, kPartTime, kAccepted, kLost, kLineColumns };
enum StationColumn { kWorking, kBlocked, kStarved, kDown, kWaiting, kStationColumns };

// A controlled line's row goes on with more of each station's, then those of a random demand, and
// last the time for which the backlog was above 0, 1, 2 and so on.
enum GateColumn { kAtStation, kInStock, kGateColumns };
enum DemandColumn { kOrdered, kBackordered, kTurnedAway, kBacklog, kDemandSpan, kDemandColumns };
constexpr int kTail = 100;

inline std::size_t push_columns(const LineSpec& line) {
  return kLineColumns + kStationColumns * line.stations.size();
}

inline std::size_t columns_of(const LineSpec& line) {
  if (line.pallets) return push_columns(line) + 1;  // the time spent in shared places
  if (!line.control) return push_columns(line);
  const std::size_t of_demand = line.control->demand ? kDemandColumns + kTail : 0;
  return push_columns(line) + kGateColumns * line.stations.size() + of_demand;
}

}  // namespace taktline
