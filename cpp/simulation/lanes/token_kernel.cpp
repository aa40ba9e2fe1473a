#include "simulation/lanes/token_kernel.h"

#include "simulation/lanes/lane_draws.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// The lanes in which a step is taken, where all move in step.
struct AllLanes {
  TAKTLINE_INLINE bool can_take(const Step& step, const Mask&) const {
    for (const Arc& arc : step.awaits) {
      if (arc.tokens->given[0] - arc.tokens->taken[0] < arc.count) return false;
    }
    for (const Arc& arc : step.makes) {
      if (arc.tokens->given[0] - arc.tokens->taken[0] + arc.count > arc.tokens->most) return false;
    }
    return true;
  }

  TAKTLINE_INLINE Mask mask() const { return ~Mask(0); }
  TAKTLINE_INLINE Real only(const Real& value) const { return value; }
  TAKTLINE_INLINE AllLanes among(const Mask&) const { return {}; }

  TAKTLINE_INLINE static Real peek(const Tokens& tokens, const Row* ring, std::uint32_t k) {
    return load(ring[(tokens.taken[0] + k) & tokens.mask]);
  }
  TAKTLINE_INLINE static void put(Tokens& tokens, Row* ring, std::uint32_t k, const Real& value) {
    store(ring[(tokens.given[0] + k) & tokens.mask], value);
  }
  TAKTLINE_INLINE void advance(std::uint32_t* counts, std::uint32_t by) const { counts[0] += by; }
};

// The same where scrap has set them apart. The rings have spare rows for the idle lanes' values.
struct SomeLanes {
  TAKTLINE_INLINE bool can_take(const Step& step, const Mask& owing) {
    owing.store(on);
    for (const Arc& arc : step.awaits) {
      const Tokens& tokens = *arc.tokens;
      for (int lane = 0; lane < kLanes; ++lane) {
        on[lane] = tokens.given[lane] - tokens.taken[lane] < arc.count ? 0 : on[lane];
      }
    }
    for (const Arc& arc : step.makes) {
      const Tokens& tokens = *arc.tokens;
      for (int lane = 0; lane < kLanes; ++lane) {
        on[lane] = tokens.given[lane] - tokens.taken[lane] + arc.count > tokens.most ? 0 : on[lane];
      }
    }
    return any(mask());
  }

  TAKTLINE_INLINE Mask mask() const { return Mask::load(on); }
  TAKTLINE_INLINE Real only(const Real& value) const { return where(mask(), value); }
  TAKTLINE_INLINE SomeLanes among(const Mask& chosen) const {
    SomeLanes fewer;
    (mask() & chosen).store(fewer.on);
    return fewer;
  }

  TAKTLINE_INLINE static Real peek(const Tokens& tokens, const Row* ring, std::uint32_t k) {
    return gather(
        [&](int lane) { return ring[(tokens.taken[lane] + k) & tokens.mask].lane[lane]; });
  }
  TAKTLINE_INLINE static void put(Tokens& tokens, Row* ring, std::uint32_t k, const Real& value) {
    Row values;
    store(values, value);
    for (int lane = 0; lane < kLanes; ++lane) {
      ring[(tokens.given[lane] + k) & tokens.mask].lane[lane] = values.lane[lane];
    }
  }
  TAKTLINE_INLINE void advance(std::uint32_t* counts, std::uint32_t by) const {
    for (int lane = 0; lane < kLanes; ++lane)
      counts[lane] += by & static_cast<std::uint32_t>(on[lane]);
  }

  alignas(64) std::uint64_t on[kLanes];
};

// The later of `time` and the last of the tokens that these arcs take.
template <class Lanes>
TAKTLINE_INLINE Real when_there(const Arcs& arcs, Real time) {
  for (const Arc& arc : arcs) {
    time = max(time, Lanes::peek(*arc.tokens, arc.tokens->times, arc.count - 1));
  }
  return time;
}

template <class Lanes>
TAKTLINE_INLINE void give(const Lanes& lanes, const Arcs& arcs, const Real& time) {
  for (const Arc& arc : arcs) {
    Tokens& tokens = *arc.tokens;
    std::uint32_t k = 0;
    do Lanes::put(tokens, tokens.times, k, time + tokens.transit);
    while (++k < arc.count);
    lanes.advance(tokens.given, arc.count);
  }
}

// The birth of part k of a step, which happens at `time`.
template <class Lanes>
TAKTLINE_INLINE Real birth(const Step& step, std::uint32_t k, const Real& time) {
  if (step.starts_parts) return time;
  const Arc& main = *step.parts.first;
  return Lanes::peek(*main.tokens, main.tokens->births, k ? k * (main.count / step.batch) : 0);
}

// The parts leave their places at `time`, and those that come of them are there from `end`.
template <class Lanes>
TAKTLINE_INLINE void pass_on(const Lanes& lanes, const Lanes& good, const Step& step,
                             const Real& time, const Real& end) {
  for (const Arc& arc : step.makes) {
    for (std::uint32_t k = 0; arc.tokens->births && k < arc.count; ++k) {
      Lanes::put(*arc.tokens, arc.tokens->births, k, birth<Lanes>(step, k, time));
    }
  }
  for (const Arc& arc : step.parts) {
    Tokens& tokens = *arc.tokens;
    std::uint32_t k = 0;
    do add(tokens.waited, lanes.only(time - Lanes::peek(tokens, tokens.times, k) + tokens.transit));
    while (++k < arc.count);
  }
  for (const Arc& arc : step.takes) lanes.advance(arc.tokens->taken, arc.count);
  give(lanes, step.frees, time);
  give(good, step.makes, end);
}

TAKTLINE_INLINE void count_departure(TokenPlant& plant, Row& fate, const Mask& leaves,
                                     const Real& lead_time) {
  add(fate, where(leaves, 1.0));
  add(plant.owed, where(leaves, -1.0));
  add(plant.lead_time, where(leaves, lead_time));
  if (!plant.record) return;
  Row row;
  store(row, select(leaves, lead_time, -1.0));
  plant.record(plant.engine, row);
}

// When the next raw part comes that finds `room`.
template <class Lanes>
TAKTLINE_INLINE Real arrive(Step& step, const Lanes& lanes, const Real& room) {
  const Real latest = load(step.arrived);
  const Real time =
      next_arrival(step.arrived, *step.gaps, select(lanes.mask(), room, kLongAgo), step.lost);
  store(step.arrived, select(lanes.mask(), time, latest));
  add(step.accepted, lanes.only(1.0));
  return time;
}

template <class Lanes>
TAKTLINE_INLINE void operate(TokenPlant& plant, Step& step, const Lanes& lanes) {
  const Real latest = load(step.latest), freed = when_there<Lanes>(step.servers, latest);
  Real ready = when_there<Lanes>(step.places, when_there<Lanes>(step.parts, freed));
  Real start = when_there<Lanes>(step.claims, ready);
  if (step.gaps) ready = start = arrive(step, lanes, start);

  const LaneWork& station = step.work;
  Real work = load(station.work->next_row());
  const Mask good =
      station.rework + station.scrap > 0 ? inspect(station, lanes.mask(), work) : lanes.mask();
  work = lanes.only(work);
  Row repairs{};
  for (int mode = 0; mode < station.failure_count; ++mode) {
    LaneFailure& failure = station.failures[mode];
    Real left = load(failure.uptime_left);
    wear(failure, work, left, repairs);
    store(failure.uptime_left, left);
  }
  const Real occupied = work + load(repairs), end = start + occupied;

  add(step.occupied, occupied);
  add(step.down, load(repairs));
  add(step.blocked, lanes.only((freed - latest) + (start - ready)));
  add(step.starved, lanes.only(ready - freed));
  store(step.latest, select(lanes.mask(), end, latest));
  if (station.scrap > 0 && step.timed) {
    count_departure(plant, plant.scrapped, lanes.mask() & ~good,
                    end - birth<Lanes>(step, 0, start));
  }
  pass_on(lanes, lanes.among(good), step, start, end);
  if (station.scrap > 0) give(lanes.among(~good), step.servers, end);
}

template <class Lanes>
bool sweep(TokenPlant& plant, const Mask& owing) {
  bool moved = false;
  for (Step* step = plant.steps; step < plant.steps + plant.step_count; ++step) {
    Lanes lanes;
    if (!lanes.can_take(*step, owing)) continue;
    moved = true;
    if (step->kind == Step::Kind::operation) {
      operate(plant, *step, lanes);
    } else {
      Real time = when_there<Lanes>(step->takes, kLongAgo);
      if (step->gaps) time = arrive(*step, lanes, time);
      if (step->kind == Step::Kind::exit) {
        count_departure(plant, plant.good, lanes.mask(), time - birth<Lanes>(*step, 0, time));
      }
      pass_on(lanes, lanes, *step, time, time);
    }
  }
  return moved;
}

}  // namespace

bool take_steps(TokenPlant& plant) {
  for (Mask owing; any(owing = Real(0.0) < load(plant.owed));) {
    if (!(plant.scraps ? sweep<SomeLanes>(plant, owing) : sweep<AllLanes>(plant, owing))) {
      return false;
    }
  }
  return true;
}

}  // namespace taktline::TAKTLINE_ISA
