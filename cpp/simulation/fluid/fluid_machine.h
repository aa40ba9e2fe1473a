#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "simulation/core/clocks.h"
#include "simulation/fluid/fluid_engine.h"

namespace taktline {

// One machine of a fluid line, with the buffer after it.
//
// Material keeps its order, so each bit of it has a position: the amount that went before it. What
// depends on work is due at a position, a mark, and needs no update when the machine's rate
// changes.
struct FluidMachine {
  static constexpr double kNever = Clocks::kNever;
  enum Purpose { kWear, kOnset, kReset, kDetection, kFeedback, kFirstFailure };
  enum class Cause { failure, drift, detection, finish };

  // The position or the time at which something happens. `whose` is a failure mode, or the machine
  // that a detection stops.
  struct Alarm {
    double at;
    Cause cause;
    std::size_t whose;
  };

  // The earliest alarm is kept at hand.
  struct Alarms {
    std::vector<Alarm> all;
    std::size_t first = 0;
    double next = kNever;

    std::size_t add(double at, Cause cause, std::size_t whose) {
      all.push_back({at, cause, whose});
      if (at < next) next = at, first = all.size() - 1;
      return all.size() - 1;
    }

    void set(std::size_t slot, double at) {
      all[slot].at = at;
      first = std::ranges::min_element(all, {}, &Alarm::at) - all.begin();
      next = all[first].at;
    }

    void shift(double by) {
      for (Alarm& alarm : all) alarm.at += by;
      next += by;
    }
  };

  struct Mode {
    Draws uptime, repair;
  };

  struct Quality {
    Draws onset, reset;
    std::optional<Draws> detection, feedback;
    std::size_t onset_slot = 0, detection_slot = 0;
    std::size_t feedback_slot = 0;  // among the inspector's marks
    double bad_from = kNever;       // the position where its current bad run began
  };

  FluidMachine(const FluidSpec::Machine& spec, std::size_t index, const Source& source)
      : speed(spec.speed), capacity(spec.speed), size(spec.buffer), full(spec.buffer == 0) {
    Draws wear(unit_interval(), source, index, kWear);
    // Machines start part-worn, or those with regular failures would all stop together.
    const auto first = [&wear](Draws& draws, const Law& law) {
      return draws.next() * (law.family == Family::exponential ? 1 : wear.next());
    };
    for (const auto& failure : spec.failures) {
      const std::size_t mode = modes.size(), purpose = kFirstFailure + 2 * mode;
      modes.push_back({{failure.uptime.view(), source, index, purpose},
                       {failure.repair.view(), source, index, purpose + 1}});
      const double uptime = first(modes.back().uptime, failure.uptime);
      if (failure.time_clock) {
        deadlines.add(uptime, Cause::failure, mode);
      } else {
        marks.add(speed * uptime, Cause::failure, mode);
      }
    }
    if (const auto& drift = spec.drift) {
      const auto draws = [&](const std::optional<Law>& law, Purpose purpose) {
        return law ? std::optional(Draws(law->view(), source, index, purpose)) : std::nullopt;
      };
      quality = std::make_unique<Quality>(Quality{{drift->onset.view(), source, index, kOnset},
                                                  {drift->repair.view(), source, index, kReset},
                                                  draws(drift->detection, kDetection),
                                                  draws(drift->feedback, kFeedback)});
      const double onset = speed * first(quality->onset, drift->onset);
      quality->onset_slot = marks.add(onset, Cause::drift, index);
      quality->detection_slot = marks.add(kNever, Cause::detection, index);
    }
  }

  // Brings the position and the totals of the machine up to `now`.
  void settle(double now) {
    const double elapsed = now - since;
    position += rate * elapsed;
    totals[FluidColumns::kMade] += rate * elapsed;
    totals[loss] += (speed - rate) * elapsed;
    since = now;
  }

  void settle_buffer(double now) {
    const double elapsed = now - level_since;
    const double reached = std::min(std::max(level + slope * elapsed, 0.0), size);
    totals[FluidColumns::kStock] += (level + reached) / 2 * elapsed;
    level = reached;
    level_since = now;
  }

  double speed;
  double capacity;  // the speed, or 0 while it is down
  double rate = 0;
  double supply = 0;                  // the most that it and the machines before it allow
  int loss = FluidColumns::kStarved;  // the column for the speed that it does not use
  double position = 0, since = 0;     // the first as of the second
  double size;                        // of the buffer
  double level = 0, level_since = 0;  // likewise
  double slope = 0;                   // of the level
  bool empty = true, full;            // both for a buffer of size 0
  double totals[FluidColumns::kMachineCount] = {};
  Alarms marks, deadlines;  // in positions, and in time
  std::vector<Mode> modes;
  std::unique_ptr<Quality> quality;
};

}  // namespace taktline
