#include "simulation/discrete_time/period_kernel.h"

#include "simulation/discrete_time/period_draws.h"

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

// `made` and `demanded` are columns of the table, from the row before the first period.
TAKTLINE_INLINE void serve(PeriodLanes& line, const Counts* made, const Counts* demanded,
                           long width, int periods) {
  Ints net_sum = 0, lowest = 0, backlog_sum = 0, unmet = 0;
#pragma GCC unroll 4
  for (int t = 0; t < periods; ++t) {
    const Ints net = get(made[t * width]) - get(demanded[(t + 1) * width]);
    net_sum = net_sum + net;
    lowest = least(lowest, net);
  }
  increase(line.finished, net_sum);
  if (line.top < 0 && highest_of(0 - lowest) == 0) return;  // no lane fell short

  Counts watched[kPeriodBlock];
  for (int t = 0; t < periods; ++t) {
    const Ints before = get(demanded[t * width]), after = get(demanded[(t + 1) * width]);
    const Ints backlog = greatest(after - get(made[t * width]), 0);
    backlog_sum = backlog_sum + backlog;
    unmet = unmet + least(after - before, backlog);
    put(watched[t], line.top < 0 ? backlog : before - get(made[t * width]) + line.top);
  }
  increase(line.finished, backlog_sum);
  increase(line.backlog, backlog_sum);
  increase(line.unmet, unmet);
  tally(line, watched, periods);
}

// A stage as the loop over the periods holds it.
struct Held {
  Ints total, sum, over_previous, over_next, over_signal;

  Held() = default;
  TAKTLINE_INLINE Held(const PeriodStage& stage, const Counts& opening)
      : total(get(opening)),
        sum(get(stage.sum)),
        over_previous(stage.over_previous),
        over_next(stage.over_next),
        over_signal(stage.over_signal) {}
};

// kStages is the number of stages, which then stay in registers, or 0 for any number. The rules
// are sums and minima without a jump, so one loop serves all policies.
template <int kStages>
void run_block(PeriodLanes& line, int periods) {
  PeriodStage* const stages = line.stages;
  const long count = kStages ? kStages : line.stage_count, width = count + 1;
  Counts* const first = line.table + line.used * width;
  const Branch *const branches = line.branches, *const branches_end = branches + line.branch_count;
  const long freeing = count + width * !line.late_cards;
  const long ordering = count + width * (line.signal != Signal::earlier_demand);
  const Ints backlog_that_orders = line.signal == Signal::deliveries ? 0 : kNoStockLimit;
  Held held[kStages + 1];
#pragma GCC unroll 8
  for (int j = 0; j < kStages; ++j) held[j] = Held(stages[j], first[j]);

  Ints demanded = get(first[count]);
  for (Counts *opening = first, *const end = first + periods * width; opening != end;
       opening += width) {
    Counts* const closing = opening + width;
    for (const Branch* branch = branches; branch != branches_end; ++branch) {
      const auto [from, to, cards] = *branch;
      const Ints stock = get(opening[from]) - get(opening[to]);
      put(closing[from], least(get(closing[from]), cards - stock));
      put(closing[to], least(get(closing[to]), stock));
    }
    demanded = demanded + get(closing[count]);
    put(closing[count], demanded);
    const Ints finished = kStages ? held[count - 1].total : get(opening[count - 1]);
    const Ints withdrawn = least(finished, get(opening[freeing]));
    const Ints signal = least(get(opening[ordering]), finished + backlog_that_orders);

    Ints previous = 0;
    const auto make = [&](long j, Held& stage, const Ints& next) __attribute__((always_inline)) {
      Ints allowed = least(next + stage.over_next, signal + stage.over_signal);
      if (j > 0) allowed = least(allowed, previous + stage.over_previous);
      previous = stage.total;
      stage.total = least(allowed, stage.total + get(closing[j]));
      stage.sum = stage.sum + stage.total;
      put(closing[j], stage.total);
    };
    if constexpr (kStages > 0) {
#pragma GCC unroll 8
      for (int j = 0; j < kStages; ++j)
        make(j, held[j], j + 1 < kStages ? held[j + 1].total : withdrawn);
    } else {
      for (long j = 0; j < count; ++j) {
        Held stage(stages[j], opening[j]);
        make(j, stage, j + 1 < count ? get(opening[j + 1]) : withdrawn);
        put(stages[j].sum, stage.sum);
      }
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < kStages; ++j) put(stages[j].sum, held[j].sum);
  serve(line, first + count - 1, first + count, width, periods);
}

constexpr int kMostUnrolled = 8;
constexpr decltype(&run_block<0>) kRunBlock[kMostUnrolled + 1] = {
    run_block<0>, run_block<1>, run_block<2>, run_block<3>, run_block<4>,
    run_block<5>, run_block<6>, run_block<7>, run_block<8>};

}  // namespace

void run_periods(PeriodLanes& line, int periods) {
  const int stages = line.stage_count, width = stages + 1;
  while (periods > 0) {
    if (line.used == kPeriodBlock) {
      for (int j = 0; j < width; ++j) {
        put(line.table[j], get(line.table[kPeriodBlock * width + j]));
        refill(j < stages ? line.stages[j].capacity : line.demand, line.table + width + j, width);
      }
      line.used = 0;
    }
    const int count = periods < kPeriodBlock - line.used ? periods : kPeriodBlock - line.used;
    kRunBlock[stages <= kMostUnrolled ? stages : 0](line, count);
    line.used += count;
    periods -= count;
  }
}

}  // namespace taktline::TAKTLINE_ISA
