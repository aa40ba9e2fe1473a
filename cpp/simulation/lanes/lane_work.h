#pragma once

#include <deque>
#include <vector>

#include "simulation/lanes/lane_kernel.h"
#include "simulation/plant/station_draws.h"

namespace taktline {

// Owns the random streams and the wear of the stations that a lane kernel works on.
class LaneWorks {
 public:
  // The spec and the source must outlive the object.
  LaneWork add(const PlantSpec::Station& spec, const Source& source) {
    StationDraws& draws = draws_.emplace_back(spec, source);
    auto& failures = failures_.emplace_back(spec.failures.size());
    for (std::size_t mode = 0; mode < failures.size(); ++mode) {
      for (double& left : failures[mode].uptime_left.lane) left = draws.first_uptime(mode);
      failures[mode].uptime = &draws.failures[mode].uptime;
      failures[mode].repair = &draws.failures[mode].repair;
    }
    const auto modes = static_cast<int>(failures.size());
    return {&draws.time, &draws.chance, failures.data(), modes, spec.scrap, spec.rework};
  }

 private:
  std::deque<StationDraws> draws_;
  std::deque<std::vector<LaneFailure>> failures_;
};

}  // namespace taktline
