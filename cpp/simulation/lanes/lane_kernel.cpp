#include "simulation/lanes/lane_kernel.h"

#include "simulation/lanes/lane_draws.h"

namespace taktline::TAKTLINE_ISA {
namespace {

constexpr int kCachedStations = 100;  // so many stay in the processor's cache from block to block

// Draws the outcome of each operation of the block, and repeats the reworked ones.
void inspect_block(LaneStation& station, int parts) {
  for (int k = 0; k < parts; ++k) {
    Real work = load(station.time[k]);
    const Mask good = inspect(station, ~Mask(0), work);
    store(station.time[k], work);
    if (station.passes) store(station.passes[k], real_from(good));
  }
}

// The same as `wear` for each operation of the block. Most blocks see no failure.
void wear_block(LaneStation& station, int parts) {
  Real work = load(station.time[0]);
  if (station.work->is_constant() && station.rework == 0) {
    work = work * static_cast<double>(parts);
  } else {
    Real rest = 0.0;  // two sums, so that no addition waits for the last
    for (int k = 1; k < parts; k += 2) {
      rest = rest + load(station.time[k]);
      if (k + 1 < parts) work = work + load(station.time[k + 1]);
    }
    work = work + rest;
  }
  Row works[kBlock];  // the times before any repair was added, if several modes need them
  bool is_copied = false;
  for (int mode = 0; mode < station.failure_count; ++mode) {
    LaneFailure& failure = station.failures[mode];
    Real left = load(failure.uptime_left);
    if (!any(left < work)) {
      store(failure.uptime_left, left - work);
      continue;
    }
    if (!is_copied && mode + 1 < station.failure_count) {
      for (int k = 0; k < parts; ++k) works[k] = station.time[k];
      is_copied = true;
    }
    const Row* times = is_copied ? works : station.time;
    for (int k = 0; k < parts; ++k) {
      left = left - load(times[k]);
      if (!any(left < 0.0)) continue;
      store(failure.uptime_left, left);
      repair(failure, *station.luck, station.time[k]);
      left = load(failure.uptime_left);
    }
    store(failure.uptime_left, left);
  }
}

TAKTLINE_INLINE void prefetch(const void* memory, std::size_t bytes) {
  for (std::size_t byte = 0; byte < bytes; byte += sizeof(Row)) {
    __builtin_prefetch(static_cast<const char*>(memory) + byte);
  }
}

// Has the processor fetch the streams of the failures that are likely to strike in the next block.
TAKTLINE_INLINE void prefetch_failures(const LaneStation& station) {
  const Real work = kBlock * station.work->mean();
  for (int mode = 0; mode < station.failure_count; ++mode) {
    const LaneFailure& failure = station.failures[mode];
    for (unsigned lanes = lanes_of(load(failure.uptime_left) < work); lanes; lanes &= lanes - 1) {
      prefetch(failure.draws + __builtin_ctz(lanes), sizeof(LaneFailureDraws));
    }
  }
}

// Draws the times of a block of parts at a station. With scrap it is not yet known which of them
// will come, so their failures are left for later.
void draw_block(const LaneLine& line, LaneStation& station, int parts) {
  station.work->fill(station.time, parts);
  if (line.scraps || station.rework > 0) inspect_block(station, parts);
  if (!line.scraps && station.failure_count > 0) wear_block(station, parts);
}

// Has the processor fetch a station of the next leg, and the streams of the one before it.
TAKTLINE_INLINE void prefetch(const LaneStation& station, const LaneStation& before) {
  prefetch(&station, sizeof station);
  before.work->prefetch_stream();
  prefetch(before.failures, before.failure_count * sizeof(LaneFailure));
  prefetch(before.luck, sizeof(LaneLuck));
  if (before.ring_size < kBlock) prefetch(before.ring, before.ring_size * sizeof(Row));
}

// Moves some places in a station's ring on by one, in these lanes.
template <bool kScrap>
TAKTLINE_INLINE void move_on(const LaneStation& station, std::uint32_t* places, const Mask& lanes) {
  alignas(64) std::uint64_t step[kLanes];
  if (kScrap) (lanes & 1).store(step);
  const std::uint32_t size = station.ring_size;
  for (int lane = 0; lane < (kScrap ? kLanes : 1); ++lane) {
    const auto next = static_cast<std::uint32_t>(places[lane] + (kScrap ? step[lane] : 1));
    places[lane] = next == size ? 0 : next;
  }
}

// The time from which the station's buffer has room for the next part.
template <bool kScrap>
TAKTLINE_INLINE Real room_from(const LaneStation& station) {
  if (!kScrap) return load(station.ring[station.coming[0]]);
  return gather([&](int lane) { return station.ring[station.coming[lane]].lane[lane]; });
}

template <bool kScrap>
TAKTLINE_INLINE void remember(LaneStation& station, const Real& departure, const Mask& here) {
  if (kScrap) {
    Row times;
    alignas(64) std::uint64_t is_here[kLanes];
    store(times, departure);
    here.store(is_here);
    for (int lane = 0; lane < kLanes; ++lane) {
      double* const place = &station.ring[station.leaving[lane]].lane[lane];
      *(is_here[lane] ? place : &times.lane[lane]) = times.lane[lane];
    }
  } else {
    store(station.ring[station.leaving[0]], departure);
  }
  move_on<kScrap>(station, station.leaving, here);
}

TAKTLINE_INLINE Real next_supplied(LaneLine& line, const Real& room) {
  return next_arrival(line.arrived, *line.supply, room, line.lost, line.log, line.supply_column);
}

// Of the part that has just started and those in the station's slots, keeps in `finish` and
// `passes` the one that leaves first. A good part must wait for `room`.
template <bool kScrap>
TAKTLINE_INLINE void choose_next(LaneStation& station, const Mask& here, const Real& room,
                                 Real& finish, Mask& passes) {
  const auto departure = [&](const Real& end, const Mask& good) __attribute__((always_inline)) {
    return select(good, max(end, room), end);
  };
  for (LaneSlot* slot = station.slots; slot < station.slots + station.slot_count; ++slot) {
    const Real other = load(slot->finish);
    if (!kScrap) {
      store(slot->finish, max(other, finish));
      finish = min(other, finish);
      continue;
    }
    const Mask good = bits_of(load(slot->passes));
    const Mask sooner = here & (departure(other, good) < departure(finish, passes));
    store(slot->finish, select(sooner, finish, other));
    store(slot->passes, select(sooner, real_from(passes), real_from(good)));
    finish = select(sooner, other, finish);
    passes = bits_of(select(sooner, real_from(good), real_from(passes)));
  }
}

// A row of parts on its way down the line.
struct Passage {
  Real arrival;  // at the next station; where a part was scrapped, when it left the line
  Mask here;     // the lanes in which it was not
};

// Part k leaves station j at D[j][k] = max(max(D[j-1][k], D[j][k-1]) + X[j][k], D[j+1][k-b-1]).
// With scrap, k counts in each lane only the parts that reach the station. With several servers, it
// counts the departures in their order: the parts need no identity for any mean.
template <bool kScrap, bool kTraces>
TAKTLINE_INLINE void pass_station(LaneLine& line, LaneStation& station, int k, Passage& part) {
  const auto [arrival, here] = part;
  const auto if_here = [here = here](const Real& value) {
    return kScrap ? where(here, value) : value;
  };
  Mask passes = here;
  if (kScrap) {
    store(station.time[k], where(here, load(station.time[k])));
    wear(station, station.time[k]);
    passes = here & bits_of(load(station.passes[k]));
    add(station.luck->parts, where(here, 1.0));
    add(station.luck->scrapped, where(here & ~passes, 1.0));
  }
  const Real freed = load(station.departed);
  const Real time = load(station.time[k]);
  const Real start = max(arrival, freed);
  Real finish = start + time;
  if (kTraces) finish = note(*line.log, station.number, start, finish);
  LaneStation* const next = station.blocked_by;
  const Real room = next ? room_from<kScrap>(*next) : kLongAgo;
  if (station.slots) choose_next<kScrap>(station, here, room, finish, passes);
  if (next) move_on<kScrap>(*next, next->coming, passes);
  const Real departure = kScrap ? select(passes, max(finish, room), finish) : max(finish, room);
  add(station.blocked, departure - finish);
  add(station.occupied, time);
  add(station.starved, if_here(start - freed));
  add(station.waiting, if_here(start - arrival));
  store(station.departed, kScrap ? select(here, departure, freed) : departure);
  if (station.ring) remember<kScrap>(station, departure, here);
  part = {kScrap ? select(here, departure, arrival) : departure, passes};
}

template <bool kScrap>
TAKTLINE_INLINE Passage start_part(LaneLine& line, int k) {
  LaneStation& first = *line.stations;
  Real arrival = load(first.departed);
  if (line.supply) {
    arrival = next_supplied(line, first.ring ? room_from<kScrap>(first) : kLongAgo);
    if (first.ring) move_on<kScrap>(first, first.coming, ~Mask(0));
  }
  store(line.born[k], max(arrival, load(first.departed)));
  return {arrival, ~Mask(0)};
}

template <bool kScrap, bool kTraces>
void send_parts(LaneLine& line, int parts) {
  static constexpr LaneLeg kBeforeTheLine{};
  Passage passages[kBlock];
  const LaneLeg* before = &kBeforeTheLine;
  for (const LaneLeg* leg = line.legs; leg < line.legs + line.leg_count; before = leg++) {
    for (int j = before->ends[0]; j < leg->ends[0]; ++j) {
      if (line.station_count > kCachedStations && j + 3 < line.station_count) {
        prefetch(line.stations[j + 3], line.stations[j + 2]);
        prefetch_failures(line.stations[j + 1]);
      }
      draw_block(line, line.stations[j], parts);
    }
    for (int k = 0; k < parts; ++k) {
      const int from = before->ends[k], to = leg->ends[k];
      if (from == to) continue;
      Passage part = from == 0 ? start_part<kScrap>(line, k) : passages[k];
      for (LaneStation *station = line.stations + from, *end = line.stations + to; station < end;
           ++station) {
        pass_station<kScrap, kTraces>(line, *station, k, part);
      }
      if (to < line.station_count) {
        passages[k] = part;
        continue;
      }
      store(line.lead_time[k], part.arrival - load(line.born[k]));
      add(line.good, kScrap ? where(part.here, 1.0) : 1.0);
    }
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
TAKTLINE_INLINE Real next_order(LaneLine& line, const Real& room) {
  LaneControl& control = *line.control;
  const Real order = next_arrival(control.latest_order, *control.demand, room, control.turned_away,
                                  line.log, line.demand_column);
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
  for (LaneStation* station = first; station <= last; ++station) draw_block(line, *station, parts);
  for (int k = 0; k < parts; ++k, ++control.part) {
    const std::uint64_t part = control.part, most = control.most_backlog;
    Real order = kLongAgo;
    if (control.demand && most > 0) {
      const Real room = most == kNoLimit ? kLongAgo : recall(exit.passed, part - most);
      order = next_order(line, room);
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
      if (line.log) finish = note(*line.log, station->number, start, finish);
      add(gate->queue, start - passed);
      add(station->starved, start - freed);
      add(station->occupied, time);
      store(station->departed, finish);
      record((++gate)->reached, part, finish);
      if (station == last) break;
      passed = with_cards(*gate, part, finish);
      add(gate->stock, passed - finish);
    }
    if (control.demand && most == 0) order = next_order(line, finish);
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
  if (line.control) return pull_parts(line, *line.control, parts);
  if (line.scraps) {
    line.log ? send_parts<true, true>(line, parts) : send_parts<true, false>(line, parts);
  } else {
    line.log ? send_parts<false, true>(line, parts) : send_parts<false, false>(line, parts);
  }
}

}  // namespace taktline::TAKTLINE_ISA
