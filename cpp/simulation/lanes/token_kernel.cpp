#include "simulation/lanes/token_kernel.h"

#include "simulation/lanes/lane_draws.h"
#include "simulation/lanes/token_lanes.h"
#include "simulation/lanes/token_products.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// Most steps are a station between two buffers. The kernel is compiled apart for those, with so
// many arcs of a kind.
template <bool kInChain>
TAKTLINE_INLINE Arcs fixed(const Arcs& arcs, int count) {
  return kInChain ? Arcs{arcs.first, arcs.first + count} : arcs;
}

// The later of `time` and the last of the tokens that these arcs take.
template <class Lanes>
TAKTLINE_INLINE Real when_there(const Lanes& lanes, const Arcs& arcs, Real time) {
  for (const Arc& arc : arcs) {
    time = max(time, lanes.peek(*arc.tokens, arc.tokens->times, lanes.count(arc) - 1));
  }
  return time;
}

template <class Lanes>
TAKTLINE_INLINE void give(const Lanes& lanes, const Arcs& arcs, const Real& time,
                          LaneLog* log = nullptr) {
  for (const Arc& arc : arcs) {
    Tokens& tokens = *arc.tokens;
    Real there = time + tokens.transit;
    if (log && tokens.transit > 0) there = note(*log, tokens.column, time, there);
    for (std::uint32_t k = 0; k < lanes.count(arc); ++k) lanes.put(tokens, tokens.times, k, there);
    lanes.advance(tokens.given, arc.count);
  }
}

// The birth of part k of a step, which happens at `time`.
template <class Lanes>
TAKTLINE_INLINE Real birth(const Lanes& lanes, const Step& step, std::uint32_t k,
                           const Real& time) {
  if (step.starts_parts) return time;
  const Arc& main = *step.parts.first;
  return lanes.peek(*main.tokens, main.tokens->births, k ? k * (main.count / step.batch) : 0);
}

// The parts leave their places at `time`, and the `good` ones are there again from `end`.
template <bool kInChain, class Lanes>
TAKTLINE_INLINE void pass_on(const Lanes& lanes, const Lanes& good, const Step& step,
                             const Real& time, const Real& end, LaneLog* log) {
  for (const Arc& arc : fixed<kInChain>(step.makes, 1)) {
    for (std::uint32_t k = 0; arc.tokens->births && k < lanes.count(arc); ++k) {
      good.put(*arc.tokens, arc.tokens->births, k, birth(lanes, step, k, time));
    }
  }
  for (const Arc& arc : fixed<kInChain>(step.parts, 1)) {
    Tokens& tokens = *arc.tokens;
    for (std::uint32_t k = 0; k < lanes.count(arc); ++k) {
      add(tokens.waited, lanes.only(time - lanes.peek(tokens, tokens.times, k) + tokens.transit));
    }
  }
  for (const Arc& arc : step.takes) lanes.advance(arc.tokens->taken, arc.count);
  give(lanes, fixed<kInChain>(step.frees, 1), time);
  give(good, fixed<kInChain>(step.makes, 1), end, log);
}

TAKTLINE_INLINE void count_departure(TokenPlant& plant, bool is_good, const Mask& leaves,
                                     const Real& lead_time, const Row* products) {
  if (products) {
    add_by_product(plant, is_good ? kProductGood : kProductScrapped, *products, where(leaves, 1.0));
    add_by_product(plant, kProductLeadTime, *products, where(leaves, lead_time));
  }
  add(is_good ? plant.good : plant.scrapped, where(leaves, 1.0));
  add(plant.owed, where(leaves, -1.0));
  add(plant.lead_time, where(leaves, lead_time));
  if (!plant.record) return;
  Row row;
  store(row, select(leaves, lead_time, -1.0));
  plant.record(plant.engine, row);
}

// When the next raw part comes that finds `room`.
template <class Lanes>
TAKTLINE_INLINE Real arrive(Step& step, const Lanes& lanes, const Real& room, LaneLog* log) {
  const Real latest = load(step.arrived);
  const Real time = next_arrival(step.arrived, *step.gaps, select(lanes.mask(), room, kLongAgo),
                                 step.lost, log, step.supply_column);
  store(step.arrived, select(lanes.mask(), time, latest));
  add(step.accepted, lanes.only(1.0));
  return time;
}

template <bool kInChain, bool kProducts, class Lanes>
TAKTLINE_INLINE void operate(TokenPlant& plant, Step& step, const Lanes& lanes) {
  const LaneWork& station = step.work;
  Row products, work, good;
  if (kProducts) products = product_of(plant, step, lanes, 0);
  const auto draw = [&](const Mask& here) __attribute__((always_inline)) {
    return kProducts ? draw_work(plant, step, here, products) : load(station.work->next_row());
  };
  store(work, draw(lanes.mask()));
  store(good, real_from(lanes.mask()));
  if (station.rework + station.scrap > 0) {
    Real repeated = load(work);
    store(good, real_from(inspect(station, lanes.mask(), repeated, draw)));
    store(work, repeated);
    add(station.luck->scrapped, where(lanes.mask() & ~bits_of(load(good)), 1.0));
  }
  Row occupied;
  store(occupied, lanes.only(load(work)));
  wear(station, occupied);
  add(station.luck->parts, lanes.only(1.0));
  if (kProducts) add(occupied, set_up(plant, step, lanes.mask(), products));

  const Real latest = load(step.latest);
  const Real freed = when_there(lanes, fixed<kInChain>(step.servers, 0), latest);
  Real ready = when_there(lanes, fixed<kInChain>(step.parts, 1), freed);
  ready = when_there(lanes, fixed<kInChain>(step.places, 0), ready);
  Real start = when_there(lanes, fixed<kInChain>(step.claims, 0), ready);
  if (!kInChain && step.gaps) ready = start = arrive(step, lanes, start, plant.log);
  Real finish = start + load(occupied);
  if (plant.log) finish = note(*plant.log, station.number, start, finish);
  const Real end = when_there(lanes, fixed<kInChain>(step.onward, 1), finish);
  add(step.occupied, load(occupied));
  add(step.blocked, lanes.only((freed - latest) + (start - ready) + (end - finish)));
  add(step.starved, lanes.only(ready - freed));
  store(step.latest, select(lanes.mask(), end, latest));

  const Mask passes = bits_of(load(good));
  if (!kInChain && station.scrap > 0 && step.timed) {
    const Real lead_time = end - birth(lanes, step, 0, start);
    count_departure(plant, false, lanes.mask() & ~passes, lead_time,
                    kProducts ? &products : nullptr);
  }
  if (kProducts && kInChain && !plant.times_pieces) {
    Tokens& made = *step.makes.first->tokens;
    lanes.put(made, made.products, 0, load(products));
  } else if (kProducts) {
    pass_products(plant, step, lanes, lanes.among(passes), products, start, end - start);
  }
  pass_on<kInChain>(lanes, kInChain ? lanes : lanes.among(passes), step, start, end, plant.log);
  if (!kInChain && station.scrap > 0) give(lanes.among(~passes), step.servers, end);
}

template <bool kProducts, class Lanes>
TAKTLINE_INLINE void move(TokenPlant& plant, Step& step, const Lanes& lanes) {
  Real time = when_there(lanes, step.takes, kLongAgo);
  if (step.gaps) time = arrive(step, lanes, time, plant.log);
  Row products{};
  if (kProducts && !step.gaps) {
    products = product_of(plant, step, lanes, 0);
    pass_products(plant, step, lanes, lanes, products, time, 0.0);
  }
  if (step.kind == Step::Kind::exit) {
    count_departure(plant, true, lanes.mask(), time - birth(lanes, step, 0, time),
                    kProducts ? &products : nullptr);
  }
  pass_on<false>(lanes, lanes, step, time, time, plant.log);
}

// Returns the number of steps that were taken.
template <bool kProducts, class Lanes>
[[gnu::noinline]] int take_each_step(TokenPlant& plant, Lanes lanes, const Mask& owing) {
  int taken = 0;
  for (Step *step = plant.steps, *end = step + plant.step_count; step < end; ++step) {
    if (!lanes.can_take(*step, owing)) continue;
    ++taken;
    if (step->in_chain) {
      operate<true, kProducts>(plant, *step, lanes);
    } else if (step->kind == Step::Kind::operation) {
      operate<false, kProducts>(plant, *step, lanes);
    } else {
      move<kProducts>(plant, *step, lanes);
    }
  }
  return taken;
}

template <class Lanes>
int sweep(TokenPlant& plant, const Lanes& lanes, const Mask& owing) {
  return plant.product_totals ? take_each_step<true>(plant, lanes, owing)
                              : take_each_step<false>(plant, lanes, owing);
}

void sweep_steadily(TokenPlant& plant) {
  SteadyLanes lanes;
  for (; plant.owed.lane[0] > 0; ++lanes.sweeps) sweep(plant, lanes, lanes.mask());
  for (const Step* step = plant.steps; step < plant.steps + plant.step_count; ++step) {
    for (const Arc& arc : step->takes) {
      arc.tokens->taken[0] += lanes.sweeps;
      arc.tokens->given[0] += lanes.sweeps;
    }
  }
}

}  // namespace

bool take_steps(TokenPlant& plant) {
  for (Mask owing; any(owing = Real(0.0) < load(plant.owed));) {
    const int taken =
        plant.scraps ? sweep(plant, SomeLanes{}, owing) : sweep(plant, AllLanes{}, owing);
    if (taken == 0) return false;
    if (taken == plant.step_count && plant.single && !plant.scraps) sweep_steadily(plant);
  }
  return true;
}

}  // namespace taktline::TAKTLINE_ISA
