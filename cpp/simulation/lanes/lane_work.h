#pragma once

#include <deque>
#include <utility>
#include <vector>

#include "simulation/lanes/lane_kernel.h"
#include "simulation/plant/luck.h"
#include "simulation/plant/station_draws.h"

namespace taktline {

// Owns the random streams and the wear of the stations that a lane kernel works on.
class LaneWorks {
 public:
  // The spec and the source must outlive the object.
  LaneWork add(const PlantSpec::Station& spec, int number, const Source& source) {
    StationDraws& draws = draws_.emplace_back(spec, source);
    auto& failures = failures_.emplace_back(spec.failures.size());
    for (std::size_t mode = 0; mode < failures.size(); ++mode) {
      for (double& left : failures[mode].uptime_left.lane) left = draws.first_uptime(mode);
      auto& lanes = failure_draws_.emplace_back();
      lanes.reserve(kLanes);
      for (int lane = 0; lane < kLanes; ++lane) {
        LaneFailureDraws& own = lanes.emplace_back(spec, mode, source, lane);
        failures[mode].next_uptime.lane[lane] = own.uptime.next();
        failures[mode].next_repair.lane[lane] = own.repair.next();
      }
      failures[mode].draws = lanes.data();
    }
    const auto modes = static_cast<int>(failures.size());
    LaneLuck& luck = lucks_.emplace_back(LaneLuck{});
    std::ranges::copy(spec.stop_caps, luck.caps);
    return {&luck, &draws.time, &draws.chance, failures.data(),
            modes, spec.scrap,  spec.rework,   static_cast<std::uint32_t>(number)};
  }

  // The time of the repairs in one lane since the last `collect_luck`.
  static double downtime(const LaneWork& station, int lane) {
    return station.luck->capped[0].lane[lane];
  }

  // Moves the luck of one lane into the station's place in its row. It has had so much `work`.
  static void collect_luck(const PlantSpec::Station& spec, LaneLuck& sums, int lane, double work,
                           double* row) {
    const auto take = [lane](Row& sum) { return std::exchange(sum.lane[lane], 0.0); };
    const double operations = take(sums.parts) / (1 - spec.rework);
    Luck luck(spec);
    if (!spec.tasks || spec.tasks->times.empty()) {
      luck.add(kWorkLuck, work - operations * spec.time.mean);
    }
    luck.add(kScrapLuck, take(sums.scrapped) - operations * spec.scrap);
    for (int k = 0; k < kStopLengths; ++k) {
      luck.add(static_cast<LuckColumn>(kStopLuck + k), take(sums.capped[k]));
    }
    for (std::size_t mode = 0; mode < spec.failures.size(); ++mode) luck.add_uptime(mode, work);
    luck.collect(row);
  }

 private:
  std::deque<StationDraws> draws_;
  std::deque<std::vector<LaneFailureDraws>> failure_draws_;
  std::deque<LaneLuck> lucks_;
  std::deque<std::vector<LaneFailure>> failures_;
};

}  // namespace taktline
