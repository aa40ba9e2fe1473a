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

// Takes some work off the uptime that is `left`, and adds up the repairs of the failures in it.
TAKTLINE_INLINE void wear(const LaneFailure& failure, const Real& work, Real& left, Row& repairs) {
  left = left - work;
  for (Mask fails = left < 0.0; any(fails); fails = left < 0.0) {
    add(repairs, where(fails, load(failure.repair->next_row())));
    left = left + where(fails, load(failure.uptime->next_row()));
  }
}

// The next arrival of a stream that comes no sooner than `room`. Those before it are lost.
TAKTLINE_INLINE Real next_arrival(Row& latest, Draws& gaps, const Real& room, Row& lost) {
  Real arrival = load(latest) + load(gaps.next_row());
  for (Mask early = arrival < room; any(early); early = arrival < room) {
    add(lost, where(early, 1.0));
    arrival = arrival + where(early, load(gaps.next_row()));
  }
  store(latest, arrival);
  return arrival;
}

}  // namespace taktline::TAKTLINE_ISA
