#include "simulation/period_kernel.h"

#include "random/xoshiro.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// Beyond these, one lane at a time is quicker than all lanes for each candidate.
constexpr int kMostScannedEdges = 128;
constexpr int kMostScannedBins = 16;

TAKTLINE_OPERATOR(Ints, Ints, -)
TAKTLINE_LANEWISE(Ints, least(const Ints& a, const Ints& b),
                  a.part[i] < b.part[i] ? a.part[i] : b.part[i])
TAKTLINE_LANEWISE(Ints, greatest(const Ints& a, const Ints& b),
                  a.part[i] > b.part[i] ? a.part[i] : b.part[i])
TAKTLINE_LANEWISE(Ints, if_above(const Ints& a, const Ints& b, const Ints& yes, const Ints& no),
                  a.part[i] > b.part[i] ? yes.part[i] : no.part[i])
TAKTLINE_LANEWISE(Ints, count_equal(const Ints& a, const Ints& b, const Ints& count),
                  a.part[i] == b.part[i] ? count.part[i] + 1 : count.part[i])

TAKTLINE_INLINE Ints get(const Counts& counts) { return Ints::load(counts.lane); }
TAKTLINE_INLINE void put(Counts& counts, const Ints& value) { value.store(counts.lane); }
TAKTLINE_INLINE void increase(Counts& counts, const Ints& by) { put(counts, get(counts) + by); }

template <class Draw>
TAKTLINE_INLINE void fill(QuantityDraws& draws, Draw draw) {
  Xoshiro bits(draws.stream);
#pragma GCC unroll 4
  for (Counts& counts : draws.block) put(counts, draw(halves_of(bits.next())));
  bits.save(draws.stream);
}

// A short table stays in registers.
template <int kEdges>
void fill_from_few(QuantityDraws& draws) {
  Ints edge[kEdges], value[kEdges + 1];
  for (int k = 0; k < kEdges; ++k) edge[k] = draws.edge[k];
  for (int k = 0; k <= kEdges; ++k) value[k] = draws.value[k];
  fill(draws, [&](const Ints& uniform) {
    Ints drawn = value[0];
    for (int k = 0; k < kEdges; ++k) drawn = if_above(uniform, edge[k], value[k + 1], drawn);
    return drawn;
  });
}

void fill_from_many(QuantityDraws& draws) {
  const std::int32_t *edge = draws.edge, *value = draws.value;
  const int edges = draws.edges;
  if (edges <= kMostScannedEdges) {
    return fill(draws, [=](const Ints& uniform) {
      Ints drawn = value[0];
      for (int k = 0; k < edges; ++k) drawn = if_above(uniform, edge[k], value[k + 1], drawn);
      return drawn;
    });
  }
  fill(draws, [](const Ints& uniform) { return uniform; });
  for (Counts& counts : draws.block) {
    for (std::int32_t& uniform : counts.lane) {
      int below = 0;
      for (int left = edges + 1; left > 1; left -= left / 2) {
        below += (uniform > edge[below + left / 2 - 1]) * (left / 2);
      }
      uniform = value[below];
    }
  }
}

void refill(QuantityDraws& draws) {
  switch (draws.edges) {
    case 0:
      for (Counts& counts : draws.block) put(counts, draws.value[0]);
      return;
    case 1:
      return fill_from_few<1>(draws);
    case 2:
      return fill_from_few<2>(draws);
    case 3:
      return fill_from_few<3>(draws);
    default:
      return fill_from_many(draws);
  }
}

// Adds the positive values to the histogram.
void tally(PeriodLanes& line, const Counts* values, int periods) {
  Ints peaks = 0;
  for (int t = 0; t < periods; ++t) peaks = greatest(peaks, get(values[t]));
  Counts peak;
  put(peak, peaks);
  int highest = 0;
  for (const int value : peak.lane) highest = value > highest ? value : highest;
  const int bins = highest < line.bins ? highest : line.bins;
  if (bins > line.bins_used) line.bins_used = bins;

  if (highest == bins && bins <= kMostScannedBins) {
    for (int bin = 0; bin < bins; ++bin) {
      Ints count = 0;
#pragma GCC unroll 4
      for (int t = 0; t < periods; ++t) count = count_equal(get(values[t]), bin + 1, count);
      increase(line.histogram[bin], count);
    }
    return;
  }
  for (int lane = 0; lane < kCountLanes && bins > 0; ++lane) {
    if (peak.lane[lane] == 0) continue;
    for (int t = 0; t < periods; ++t) {
      const int value = values[t].lane[lane];
      if (value > 0) ++line.histogram[(value < bins ? value : bins) - 1].lane[lane];
    }
  }
}

void run_block(PeriodLanes& line, int first, int periods) {
  PeriodStage* const customer = line.stages + line.stage_count;
  const Signal from = line.signal;
  const bool late_cards = line.late_cards;
  const std::int32_t top = line.top;
  Counts watched[kPeriodBlock];
  Ints demanded = get(line.demanded), demanded_sum = 0, delivered_sum = 0, opening_sum = 0;
  Ints unmet = 0;
  for (int t = first; t < first + periods; ++t) {
    const Ints demand = get(line.demand.block[t]), earlier = demanded;
    const Ints finished = get(customer[-1].made);
    demanded = demanded + demand;
    const Ints delivered = least(finished, demanded), backlog = demanded - delivered;
    demanded_sum = demanded_sum + demanded;
    delivered_sum = delivered_sum + delivered;
    opening_sum = opening_sum + finished;
    unmet = unmet + least(demand, backlog);
    put(watched[t], top < 0 ? backlog : earlier - finished + top);

    put(customer->made, late_cards ? least(finished, earlier) : delivered);
    const Ints signal = from == Signal::demand       ? demanded
                        : from == Signal::deliveries ? delivered
                                                     : earlier;
    for (PeriodStage* stage = line.stages; stage != customer; ++stage) {
      PeriodStage& next = *stage->next;
      const Ints before = get(stage->made);
      const Ints able = least(before + get(stage->capacity.block[t]), get(stage->supply));
      const Ints allowed = least(get(next.made) + stage->cards, signal + stage->target);
      const Ints made = least(able, allowed);
      put(stage->made, made);
      increase(stage->made_sum, made);
      put(next.supply, stage->first_feeder ? before : least(before, get(next.supply)));
    }
  }
  put(line.demanded, demanded);
  increase(line.demanded_sum, demanded_sum);
  increase(line.delivered_sum, delivered_sum);
  increase(line.opening_sum, opening_sum);
  increase(line.unmet, unmet);
  tally(line, watched + first, periods);
}

}  // namespace

void run_periods(PeriodLanes& line, int periods) {
  while (periods > 0) {
    if (line.used == kPeriodBlock) {
      refill(line.demand);
      for (int j = 0; j < line.stage_count; ++j) refill(line.stages[j].capacity);
      line.used = 0;
    }
    const int count = periods < kPeriodBlock - line.used ? periods : kPeriodBlock - line.used;
    run_block(line, line.used, count);
    line.used += count;
    periods -= count;
  }
}

}  // namespace taktline::TAKTLINE_ISA
