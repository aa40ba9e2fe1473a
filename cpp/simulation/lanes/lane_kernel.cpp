#include "simulation/lanes/lane_kernel.h"

#include "simulation/lanes/lane_draws.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// Draws the outcome of each operation of the block, repeats the reworked ones, and takes away the
// work of parts that were scrapped upstream. `reaches` is null at the first station.
void inspect_block(LaneStation& station, const Row* reaches, int parts) {
  for (int k = 0; k < parts; ++k) {
    const Mask here = reaches ? bits_of(load(reaches[k])) : ~Mask(0);
    Real work = load(station.time[k]);
    const Mask good = inspect(station, here, work);
    store(station.time[k], where(here, work));
    if (station.passes) store(station.passes[k], real_from(good));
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
    for (int k = 0; k < parts; ++k) wear(failure, load(station.time[k]), left, repairs[k]);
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
  return gather([&](int lane) { return station.ring[station.oldest[lane]].lane[lane]; });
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

TAKTLINE_INLINE Real next_supplied(LaneLine& line, const Real& room) {
  return next_arrival(line.arrived, *line.supply, room, line.lost);
}

// Part k leaves station j at D[j][k] = max(max(D[j-1][k], D[j][k-1]) + X[j][k], D[j+1][k-b-1]).
// With scrap, k counts in each lane only the parts that reach the station.
template <bool kScrap>
void send_parts(LaneLine& line, int parts) {
  LaneStation* const first = line.stations;
  LaneStation* const last = first + line.station_count - 1;
  for (int k = 0; k < parts; ++k) {
    Real arrival = load(first->departed);
    if (line.supply) {
      arrival = next_supplied(line, first->ring ? room_from<kScrap>(*first) : kLongAgo);
    }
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

TAKTLINE_INLINE Real recall(const LaneRing& ring, std::uint64_t part) {
  return load(ring.rows[part & ring.mask]);
}

TAKTLINE_INLINE void record(const LaneRing& ring, std::uint64_t part, const Real& time) {
  if (ring.rows) store(ring.rows[part & ring.mask], time);
}

// When a part that is `ready` has a card of every loop that begins at the gate.
TAKTLINE_INLINE Real with_cards(const LaneGate& gate, std::uint64_t part, Real ready) {
  for (const LaneBound* bound = gate.bounds; bound < gate.bounds + gate.bound_count; ++bound) {
    ready = max(ready, recall(bound->freed, part - bound->lag));
  }
  return ready;
}

// When the demand for the next part comes, which is the first that is not lost.
TAKTLINE_INLINE Real next_order(LaneControl& control, const Real& room) {
  const Real order = next_arrival(control.latest_order, *control.demand, room, control.turned_away);
  record(control.ordered, control.part, order);
  return order;
}

// Between two demands, the backlog is above n until the part n ahead of the first is delivered.
// This is done after a block, where its unpredictable branch does not hold up the recursion.
void count_backlog(LaneControl& control, const LaneRing& delivered, int parts) {
  for (std::uint64_t part = control.part - parts; part != control.part; ++part) {
    const Real before = recall(control.ordered, part - 1), order = recall(control.ordered, part);
    add(control.span, order - before);
    for (int n = 0; n < kLaneTail && any(before < recall(delivered, part - 1 - n));) {
      for (const int end = n + 4; n < end; ++n) {
        const Real until = recall(delivered, part - 1 - n);
        add(control.tail[n], max(select(until < order, until, order) - before, 0.0));
      }
    }
  }
}

// When the next part passes the first gate.
TAKTLINE_INLINE Real next_release(LaneLine& line, const LaneGate& gate, std::uint64_t part) {
  const Real open =
      gate.bound_count ? with_cards(gate, part, kLongAgo) : load(line.stations->departed);
  if (!line.supply) return open;
  Real room = kLongAgo;
  if (gate.places != kNoLimit) room = gate.places ? recall(gate.passed, part - gate.places) : open;
  const Real arrival = next_supplied(line, room), release = max(arrival, open);
  add(line.stations->waiting, release - arrival);
  return release;
}

// The same recursion under pull control. A part starts once it has passed the gate, and leaves its
// server once the part `places` ahead has started at the next station.
void pull_parts(LaneLine& line, LaneControl& control, int parts) {
  LaneStation* const first = line.stations;
  LaneStation* const last = first + line.station_count - 1;
  LaneGate& exit = control.gates[line.station_count];
  for (int k = 0; k < parts; ++k, ++control.part) {
    const std::uint64_t part = control.part, most = control.most_backlog;
    Real order = kLongAgo;
    if (control.demand && most > 0) {
      const Real room = most == kNoLimit ? kLongAgo : recall(exit.passed, part - most);
      order = next_order(control, room);
    }
    LaneGate* gate = control.gates;
    const Real born = next_release(line, *gate, part);
    Real passed = born, finish = born;
    for (LaneStation* station = first;; ++station) {
      record(gate->passed, part, passed);
      const Real freed = load(station->departed), time = load(station->time[k]);
      const Real start = max(passed, freed);
      if (gate->started.rows) {
        record(gate->started, part, start);
        const Real departure = max(finish, recall(gate->started, part - gate->places));
        add(station[-1].blocked, departure - finish);
        store(station[-1].departed, departure);
      }
      finish = start + time;
      add(gate->queue, start - passed);
      add(station->starved, start - freed);
      add(station->occupied, time);
      store(station->departed, finish);
      record((++gate)->reached, part, finish);
      if (station == last) break;
      passed = with_cards(*gate, part, finish);
      add(gate->stock, passed - finish);
    }
    if (control.demand && most == 0) order = next_order(control, finish);
    const Real delivery = max(finish, order);
    record(exit.passed, part, delivery);
    if (control.demand) {
      add(exit.stock, delivery - finish);
      add(control.backlog, delivery - order);
      add(control.backordered, where(order < finish, 1.0));
    }
    store(line.lead_time[k], delivery - born);
    add(line.part_time, delivery - born);
    add(line.good, 1.0);
  }
  if (control.demand) count_backlog(control, exit.passed, parts);
}

}  // namespace

void run_block(LaneLine& line, int parts) {
  for (int j = 0; j < line.station_count; ++j) {
    LaneStation& station = line.stations[j];
    station.work->fill(station.time, parts);
    if (line.scraps || station.rework > 0) {
      inspect_block(station, j > 0 ? line.stations[j - 1].passes : nullptr, parts);
    }
    if (station.failure_count > 0) add_repairs(station, parts);
  }
  if (line.control) return pull_parts(line, *line.control, parts);
  line.scraps ? send_parts<true>(line, parts) : send_parts<false>(line, parts);
}

}  // namespace taktline::TAKTLINE_ISA
