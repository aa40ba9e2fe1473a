#pragma once

#include <cstdint>
#include <optional>
#include <vector>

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

  std::vector<Station> stations;
  std::optional<Law> supply;  // time between arrivals; none if the first station never starves
};

// A replication's row of totals: the line's columns, then each station's.
enum LineColumn { kSpan, kGood, kScrapped, kPartTime, kAccepted, kLost, kLineColumns };
enum StationColumn { kWorking, kBlocked, kStarved, kDown, kWaiting, kStationColumns };

inline std::size_t columns_of(const LineSpec& line) {
  return kLineColumns + kStationColumns * line.stations.size();
}

}  // namespace taktline
