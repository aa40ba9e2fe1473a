#include "simulation/period_kernel.h"

#include "simulation/period_draws.h"

namespace taktline::TAKTLINE_ISA {
namespace {

// Beyond this, one lane at a time is quicker than all lanes for each bin.
constexpr int kMostScannedBins = 16;

TAKTLINE_LANEWISE(Ints, least(const Ints& a, const Ints& b),
                  a.part[i] < b.part[i] ? a.part[i] : b.part[i])
TAKTLINE_LANEWISE(Ints, greatest(const Ints& a, const Ints& b),
                  a.part[i] > b.part[i] ? a.part[i] : b.part[i])
TAKTLINE_LANEWISE(Ints, count_equal(const Ints& a, const Ints& b, const Ints& count),
                  a.part[i] == b.part[i] ? count.part[i] + 1 : count.part[i])

TAKTLINE_INLINE void increase(Counts& counts, const Ints& by) { put(counts, get(counts) + by); }

TAKTLINE_INLINE int highest_of(const Ints& values) {
  Counts counts;
  put(counts, values);
  int highest = 0;
  for (const int value : counts.lane) highest = value > highest ? value : highest;
  return highest;
}

// Adds the positive values to the histogram.
void tally(PeriodLanes& line, const Counts* values, int periods) {
  if (line.bins == 0) return;
  Ints peaks = 0;
  for (int t = 0; t < periods; ++t) peaks = greatest(peaks, get(values[t]));
  const int highest = highest_of(peaks);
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
  Counts peak;
  put(peak, peaks);
  for (int lane = 0; lane < kCountLanes; ++lane) {
    if (peak.lane[lane] == 0) continue;
    for (int t = 0; t < periods; ++t) {
      const int value = values[t].lane[lane];
      if (value > 0) ++line.histogram[(value < bins ? value : bins) - 1].lane[lane];
    }
  }
}

// A stage's total and its bounds, for the registers.
struct Held {
  Ints total, over_previous, over_next, over_signal;

  Held() = default;
  TAKTLINE_INLINE Held(const PeriodStage& stage, long t)
      : total(get(stage.flow.block[t])),
        over_previous(stage.over_previous),
        over_next(stage.over_next),
        over_signal(stage.over_signal) {}
};

// kStages is the number of stages, which then stay in registers, or 0 for any number. The rules
// are sums and minima without a jump, so one loop serves all policies.
template <int kStages>
[[gnu::flatten]] void produce(PeriodLanes& line, int first, int end) {
  PeriodStage* const stages = line.stages;
  const int count = kStages ? kStages : line.stage_count;
  const Branch *const branches = line.branches, *const branches_end = branches + line.branch_count;
  const Counts* const freeing = line.demand.block + !line.late_cards;
  const Counts* const ordering = line.demand.block + (line.signal != Signal::earlier_demand);
  const Ints backlog_that_orders = line.signal == Signal::deliveries ? 0 : kNoLimit;
  Held held[kStages + 1];
#pragma GCC unroll 8
  for (int j = 0; j < kStages; ++j) held[j] = Held(stages[j], first);

  Ints demanded = get(line.demand.total);
  for (long t = first; t < end; ++t) {
    for (const Branch* branch = branches; branch != branches_end; ++branch) {
      Counts *const feeder = branch->from + t, *const fed = branch->to + t;
      const Ints stock = get(*feeder) - get(*fed);
      put(feeder[1], least(get(feeder[1]), branch->cards - stock));
      put(fed[1], least(get(fed[1]), stock));
    }
    demanded = demanded + get(line.demand.block[t + 1]);
    put(line.demand.block[t + 1], demanded);
    const auto opening = [&](int j) {
      return kStages ? held[j].total : get(stages[j].flow.block[t]);
    };
    const Ints finished = opening(count - 1);
    const Ints signal = least(get(ordering[t]), finished + backlog_that_orders);
    Ints previous = 0;
    const auto make = [&](int j, Held& stage, const Ints& next) {
      Counts& closing = stages[j].flow.block[t + 1];
      Ints allowed = least(next + stage.over_next, signal + stage.over_signal);
      if (j > 0) allowed = least(allowed, previous + stage.over_previous);
      previous = stage.total;
      stage.total = least(allowed, stage.total + get(closing));
      put(closing, stage.total);
    };
    if constexpr (kStages > 0) {
#pragma GCC unroll 8
      for (int j = 0; j < kStages - 1; ++j) make(j, held[j], opening(j + 1));
    } else {
      for (int j = 0; j < count - 1; ++j) make(j, held[0] = Held(stages[j], t), opening(j + 1));
      held[0] = Held(stages[count - 1], t);
    }
    make(count - 1, held[kStages ? kStages - 1 : 0], least(finished, get(freeing[t])));
  }
}

constexpr decltype(&produce<0>) kProduce[] = {produce<0>, produce<1>, produce<2>,
                                              produce<3>, produce<4>, produce<5>,
                                              produce<6>, produce<7>, produce<8>};

void close(Flow& flow, int first, int end) {
  Ints sum = get(flow.sum);
#pragma GCC unroll 8
  for (int t = first; t < end; ++t) sum = sum + get(flow.block[t + 1]);
  put(flow.sum, sum);
  put(flow.total, get(flow.block[end]));
}

void serve(PeriodLanes& line, int first, int end) {
  const Counts* const made = line.stages[line.stage_count - 1].flow.block;
  const Counts* const demanded = line.demand.block;
  Ints net_sum = 0, lowest = 0, backlog_sum = 0, unmet = 0;
#pragma GCC unroll 4
  for (int t = first; t < end; ++t) {
    const Ints net = get(made[t]) - get(demanded[t + 1]);
    net_sum = net_sum + net;
    lowest = least(lowest, net);
  }
  increase(line.finished, net_sum);
  if (line.top < 0 && highest_of(0 - lowest) == 0) return;  // no lane fell short

  Counts watched[kPeriodBlock];
  for (int t = first; t < end; ++t) {
    const Ints backlog = greatest(get(demanded[t + 1]) - get(made[t]), 0);
    backlog_sum = backlog_sum + backlog;
    unmet = unmet + least(get(demanded[t + 1]) - get(demanded[t]), backlog);
    put(watched[t], line.top < 0 ? backlog : get(demanded[t]) - get(made[t]) + line.top);
  }
  increase(line.finished, backlog_sum);
  increase(line.backlog, backlog_sum);
  increase(line.unmet, unmet);
  tally(line, watched + first, end - first);
}

void run_block(PeriodLanes& line, int first, int end) {
  Flow& demand = line.demand;
  put(demand.block[first], get(demand.total));
  for (int j = 0; j < line.stage_count; ++j) {
    Flow& flow = line.stages[j].flow;
    put(flow.block[first], get(flow.total));
  }
  kProduce[line.stage_count <= 8 ? line.stage_count : 0](line, first, end);
  for (int j = 0; j < line.stage_count; ++j) close(line.stages[j].flow, first, end);
  put(demand.total, get(demand.block[end]));
  serve(line, first, end);
}

}  // namespace

void run_periods(PeriodLanes& line, int periods) {
  while (periods > 0) {
    if (line.used == kPeriodBlock) {
      refill(line.demand);
      for (int j = 0; j < line.stage_count; ++j) refill(line.stages[j].flow);
      line.used = 0;
    }
    const int count = periods < kPeriodBlock - line.used ? periods : kPeriodBlock - line.used;
    run_block(line, line.used, line.used + count);
    line.used += count;
    periods -= count;
  }
}

}  // namespace taktline::TAKTLINE_ISA
