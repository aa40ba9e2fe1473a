#pragma once

// What the token kernel does for a plant with products. For token_kernel.cpp only.
//
// A part's product travels with its token, as a number in each lane.

#include "runtime/simd.h"
#include "simulation/lanes/token_kernel.h"

namespace taktline::TAKTLINE_ISA {

// Calls `visit` with each of the lanes `here`.
template <class Visit>
TAKTLINE_INLINE void for_each_lane(const Mask& here, const Visit& visit) {
  alignas(64) std::uint64_t on[kLanes];
  here.store(on);
  for (int lane = 0; lane < kLanes; ++lane) {
    if (on[lane]) visit(lane);
  }
}

TAKTLINE_INLINE int product_in(const Row& products, int lane) {
  return static_cast<int>(products.lane[lane]);
}

// The product of part k of a step. A source draws it, so each k must be asked for once, in order.
template <class Lanes>
TAKTLINE_INLINE Row product_of(const TokenPlant& plant, const Step& step, const Lanes& lanes,
                               std::uint32_t k) {
  Row products{};
  if (!step.starts_parts) {
    const Arc& main = *step.parts.first;
    const std::uint32_t position = k ? k * (main.count / step.batch) : 0;
    store(products, lanes.peek(*main.tokens, main.tokens->products, position));
  } else if (plant.products_in_step) {
    store(products, Real(step.products->orders->next()));
  } else {
    for_each_lane(lanes.mask(),
                  [&](int lane) { products.lane[lane] = step.products->orders[lane].next(); });
  }
  return products;
}

// Adds values to one column of the totals of their products. They are 0 in the lanes that sit out.
TAKTLINE_INLINE void add_by_product(TokenPlant& plant, ProductColumn column, const Row& products,
                                    const Real& values) {
  Row* totals = plant.product_totals + column;
  if (plant.products_in_step) return add(totals[kProductColumns * product_in(products, 0)], values);
  Row each;
  store(each, values);
  for (int lane = 0; lane < kLanes; ++lane) {
    totals[kProductColumns * product_in(products, lane)].lane[lane] += each.lane[lane];
  }
}

TAKTLINE_INLINE Real draw_work(const TokenPlant& plant, const Step& step, const Mask& here,
                               const Row& products) {
  Draws* const* times = step.products->times;
  if (plant.products_in_step) return load(times[product_in(products, 0)]->next_row());
  Row work{};
  for_each_lane(here,
                [&](int lane) { work.lane[lane] = times[product_in(products, lane)]->next(); });
  return load(work);
}

// The time for which a station is set up for these products.
TAKTLINE_INLINE Real set_up(const TokenPlant& plant, Step& step, const Mask& here,
                            const Row& products) {
  StationProducts& station = *step.products;
  if (!station.changeovers) return 0.0;
  const Row last = station.last;
  store(station.last, select(here, load(products), load(last)));
  const Mask differs = (load(last) < load(products)) | (load(products) < load(last));
  const Mask changes = here & differs & ~(load(last) < 0.0);
  if (!any(changes)) return 0.0;
  const auto changeover = [&](int lane) {
    return station.changeovers->changeover(product_in(last, lane), product_in(products, lane));
  };
  Row time{};
  if (!plant.products_in_step) {
    for_each_lane(changes, [&](int lane) {
      if (Draws* draws = changeover(lane)) time.lane[lane] = draws->next();
    });
  } else if (Draws* draws = changeover(0)) {
    time = draws->next_row();
  }
  add(station.setup, load(time));
  return load(time);
}

// The parts of a step leave their places at `time`, are `held` for so long, and the `good` ones go
// on. The `first` product is known already.
template <class Lanes>
TAKTLINE_INLINE void pass_products(TokenPlant& plant, const Step& step, const Lanes& lanes,
                                   const Lanes& good, const Row& first, const Real& time,
                                   const Real& held) {
  for (const Arc& arc : plant.times_pieces ? step.parts : Arcs{}) {
    const Tokens& tokens = *arc.tokens;
    for (std::uint32_t k = 0; tokens.products && k < lanes.count(arc); ++k) {
      Row products;
      store(products, lanes.peek(tokens, tokens.products, k));
      const Real waited = time - lanes.peek(tokens, tokens.times, k) + tokens.transit;
      add_by_product(plant, kProductTime, products, lanes.only(waited));
    }
  }
  for (std::uint32_t k = 0; k < step.batch; ++k) {
    const Row products = k ? product_of(plant, step, lanes, k) : first;
    if (plant.times_pieces && step.products)
      add_by_product(plant, kProductTime, products, lanes.only(held));
    for (const Arc& arc : step.makes)
      good.put(*arc.tokens, arc.tokens->products, k, load(products));
  }
}

}  // namespace taktline::TAKTLINE_ISA
