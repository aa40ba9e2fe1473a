#include "simulation/lane_kernel.h"

#include "runtime/simd.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// Draws the outcome of each operation of the block, repeats the reworked ones, and takes away the
// work of parts that were scrapped upstream. `reaches` is null at the first station.
void inspect(LaneStation& station, const Row* reaches, int parts) {
  const double rejects = station.rework + station.scrap;
  for (int k = 0; k < parts; ++k) {
    const Mask here = reaches ? bits_of(load(reaches[k])) : ~Mask(0);
    Real work = load(station.time[k]);
    Real chance = rejects > 0 ? load(station.chance->next_row()) : 1.0;
    for (Mask again = here & (chance < station.rework); any(again);
         again = again & (chance < station.rework)) {
      work = work + where(again, load(station.work->next_row()));
      chance = select(again, load(station.chance->next_row()), chance);
    }
    store(station.time[k], where(here, work));
    if (station.passes) store(station.passes[k], real_from(here & ~(chance < rejects)));
  }
}

// Lengthens each operation by the repairs of the failures that strike during it.
void add_repairs(LaneStation& station, int parts) {
  Real block_work = 0.0;
  for (int k = 0; k < parts; ++k) block_work = block_work + load(station.time[k]);

  Row repairs[kBlock];
  bool struck = false;
  for (int mode = 0; mode < station.failure_count; ++mode) {
    LaneFailure& failure = station.failures[mode];
    Real left = load(failure.uptime_left);
    if (!any(left < block_work)) {
      store(failure.uptime_left, left - block_work);
      continue;
    }
    if (!struck) {
      for (int k = 0; k < parts; ++k) store(repairs[k], 0.0);
      struck = true;
    }
    for (int k = 0; k < parts; ++k) {
      left = left - load(station.time[k]);
      for (Mask fails = left < 0.0; any(fails); fails = left < 0.0) {
        add(repairs[k], where(fails, load(failure.repair->next_row())));
        left = left + where(fails, load(failure.uptime->next_row()));
      }
    }
    store(failure.uptime_left, left);
  }
  if (!struck) return;
  for (int k = 0; k < parts; ++k) {
    add(station.time[k], load(repairs[k]));
    add(station.down, load(repairs[k]));
  }
}

// The time from which the station's buffer, which must be finite, has room for the next part.
template <bool kScrap>
TAKTLINE_INLINE Real room_from(const LaneStation& station) {
  if (!kScrap) return load(station.ring[station.oldest[0]]);
  Real room;
  TAKTLINE_EACH_REGISTER {
    Real::Register gathered{};
    for (int k = 0, lane = i * kWidth; k < kWidth; ++k, ++lane) {
      gathered[k] = station.ring[station.oldest[lane]].lane[lane];
    }
    room.part[i] = gathered;
  }
  return room;
}

template <bool kScrap>
TAKTLINE_INLINE void remember(LaneStation& station, const Real& departure, const Mask& here) {
  if (!kScrap) {
    const std::uint32_t oldest = station.oldest[0];
    store(station.ring[oldest], departure);
    station.oldest[0] = oldest + 1 == station.ring_size ? 0 : oldest + 1;
    return;
  }
  Row kept;
  alignas(64) std::uint64_t step[kLanes];
  store(kept, select(here, departure, room_from<true>(station)));
  (here & 1).store(step);
  for (int lane = 0; lane < kLanes; ++lane) {
    station.ring[station.oldest[lane]].lane[lane] = kept.lane[lane];
    const auto next = static_cast<std::uint32_t>(station.oldest[lane] + step[lane]);
    station.oldest[lane] = next == station.ring_size ? 0 : next;
  }
}

// When the next part that finds room comes from the supply.
template <bool kScrap>
TAKTLINE_INLINE Real next_arrival(LaneLine& line) {
  Real arrival = load(line.arrived) + load(line.supply->next_row());
  if (line.stations[0].ring) {
    const Real room = room_from<kScrap>(line.stations[0]);
    for (Mask lost = arrival < room; any(lost); lost = arrival < room) {
      add(line.lost, where(lost, 1.0));
      arrival = arrival + where(lost, load(line.supply->next_row()));
    }
  }
  store(line.arrived, arrival);
  return arrival;
}

// Part k leaves station j at D[j][k] = max(max(D[j-1][k], D[j][k-1]) + X[j][k], D[j+1][k-b-1]).
// With scrap, k counts in each lane only the parts that reach the station.
template <bool kScrap>
void send_parts(LaneLine& line, int parts) {
  LaneStation* const first = line.stations;
  LaneStation* const last = first + line.station_count - 1;
  for (int k = 0; k < parts; ++k) {
    Real arrival = line.supply ? next_arrival<kScrap>(line) : load(first->departed);
    const Real born = max(arrival, load(first->departed));
    Mask here = ~Mask(0);
    const auto if_here = [&](const Real& value) { return kScrap ? where(here, value) : value; };

    for (LaneStation* station = first; station <= last; ++station) {
      const Real freed = load(station->departed);
      const Real time = load(station->time[k]);
      const Mask passes = kScrap ? bits_of(load(station->passes[k])) : here;
      const Real start = max(arrival, freed);
      const Real finish = start + time;
      Real departure = finish;
      if (station != last && station[1].ring) {
        departure = max(finish, room_from<kScrap>(station[1]));
        if (kScrap) departure = select(passes, departure, finish);
        add(station->blocked, departure - finish);
      }
      add(station->occupied, time);
      add(station->starved, if_here(start - freed));
      add(station->waiting, if_here(start - arrival));
      store(station->departed, kScrap ? select(here, departure, freed) : departure);
      if (station->ring) remember<kScrap>(*station, departure, here);
      arrival = kScrap ? select(here, departure, arrival) : departure;
      here = passes;
    }
    store(line.lead_time[k], arrival - born);
    add(line.part_time, arrival - born);
    add(line.good, if_here(1.0));
  }
}

}  // namespace

void run_block(LaneLine& line, int parts) {
  for (int j = 0; j < line.station_count; ++j) {
    LaneStation& station = line.stations[j];
    station.work->fill(station.time, parts);
    if (line.scraps || station.rework > 0) {
      inspect(station, j > 0 ? line.stations[j - 1].passes : nullptr, parts);
    }
    if (station.failure_count > 0) add_repairs(station, parts);
  }
  line.scraps ? send_parts<true>(line, parts) : send_parts<false>(line, parts);
}

}  // namespace taktline::TAKTLINE_ISA
