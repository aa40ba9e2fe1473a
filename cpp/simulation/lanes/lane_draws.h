#pragma once

// The random events that both lane kernels draw alike. For *_kernel.cpp only.

#include "runtime/simd.h"
#include "simulation/lanes/lane_kernel.h"

namespace taktline::TAKTLINE_ISA {

constexpr double kLongAgo = -__builtin_inf();

// Draws the outcome of an operation in the lanes `here`, and adds to its `work` for each time that
// it is repeated. Returns the lanes in which the part is good.
template <class DrawWork>
TAKTLINE_INLINE Mask inspect(const LaneWork& station, const Mask& here, Real& work,
                             const DrawWork& draw_work) {
  const double rejects = station.rework + station.scrap;
  Real chance = rejects > 0 ? load(station.chance->next_row()) : 1.0;
  for (Mask again = here & (chance < station.rework); any(again);
       again = again & (chance < station.rework)) {
    work = work + where(again, draw_work(again));
    chance = select(again, load(station.chance->next_row()), chance);
  }
  return here & ~(chance < rejects);
}

TAKTLINE_INLINE Mask inspect(const LaneWork& station, const Mask& here, Real& work) {
  return inspect(station, here, work, [&](const Mask&) { return load(station.work->next_row()); });
}

// Draws the failures of the lanes that have no uptime `left`, and adds their repairs to `time`.
[[gnu::noinline]] inline void repair(LaneFailure& failure, LaneLuck& luck, Row& time) {
  for (unsigned lanes = lanes_of(load(failure.uptime_left) < 0.0); lanes; lanes &= lanes - 1) {
    const int lane = __builtin_ctz(lanes);
    for (double& left = failure.uptime_left.lane[lane]; left < 0;) {
      const double repair = failure.next_repair.lane[lane];
      left += failure.next_uptime.lane[lane];
      failure.next_uptime.lane[lane] = failure.draws[lane].uptime.next();
      failure.next_repair.lane[lane] = failure.draws[lane].repair.next();
      time.lane[lane] += repair;
      for (int k = 0; k < kStopLengths; ++k) {
        luck.capped[k].lane[lane] += repair < luck.caps[k] ? repair : luck.caps[k];
      }
    }
  }
}

// Lengthens the `time` of an operation by the repairs of the failures that strike during it.
TAKTLINE_INLINE void wear(const LaneWork& station, Row& time) {
  const Real work = load(time);
  for (int mode = 0; mode < station.failure_count; ++mode) {
    LaneFailure& failure = station.failures[mode];
    const Real left = load(failure.uptime_left) - work;
    store(failure.uptime_left, left);
    if (any(left < 0.0)) [[unlikely]]
      repair(failure, *station.luck, time);
  }
}

// Notes what lasts from `start` to `end`, and returns the end with the number of that entry.
TAKTLINE_INLINE Real note(LaneLog& log, std::uint32_t column, const Real& start, const Real& end) {
  const Bits time = bits_of(end) & ~kLastEntry;
  if (log.latest == kLastEntry) return real_from(time);
  const std::uint64_t entry = ++log.latest;
  store(log.starts[entry], start);
  log.columns[entry] = column;
  return real_from(time | entry);
}

// The next arrival of a stream that comes no sooner than `room`. Those before it are lost. Its
// cause is as `Door` has it.
TAKTLINE_INLINE Real next_arrival(Row& latest, Draws& gaps, const Real& room, Row& lost,
                                  LaneLog* log, std::uint32_t column) {
  Real arrival = load(latest) + load(gaps.next_row());
  const Mask owed_to_room = gaps.is_memoryless() ? load(latest) < room : arrival < room;
  for (Mask early = arrival < room; any(early); early = arrival < room) {
    add(lost, where(early, 1.0));
    arrival = arrival + where(early, load(gaps.next_row()));
  }
  if (log) arrival = note(*log, column, select(owed_to_room, room, load(latest)), arrival);
  store(latest, arrival);
  return arrival;
}

}  // namespace taktline::TAKTLINE_ISA
