#pragma once

#include <cstdint>

#include "random/stream.h"

namespace taktline {

constexpr int kCountLanes = 2 * kLanes;
// Quantities are sampled for this many periods at a time.
constexpr int kPeriodBlock = 32;
constexpr int kFewEdges = 4;
// As a number of cards or a target: beyond every stock that the engine allows.
constexpr std::int32_t kNoStockLimit = 1 << 30;

// A number of parts in each of sixteen replications.
struct alignas(64) Counts {
  std::int32_t lane[kCountLanes];
};

// A random number of parts for each period.
//
// A draw is value[k], where k counts the edges that a uniform 32-bit number reaches.
struct QuantityDraws {
  Stream stream;
  const std::int32_t* value;  // one more than there are edges
  const std::uint32_t* edge;
  int edges;
  // Of a few edges: their binary digits from the highest, each as 64 equal bits, up to the last 1.
  std::uint64_t digit[32][kFewEdges]{};
  int digits = 0;
};

// What the targets of the stages are measured from.
enum class Signal { demand, earlier_demand, deliveries };

// A stage's total is all that it has made, plus the parts that it and the stages after
// it held at the start. A stock is then the difference of two totals, and every rule of every
// policy is an upper bound on one of them.
struct PeriodStage {
  // By how much its total may lead that of the stage listed before it, that of the one listed after
  // it or else the deliveries, and the signal.
  std::int32_t over_previous, over_next, over_signal;
  QuantityDraws capacity;
  Counts sum{};  // of its totals at the close of each period
};

// A stage that feeds one further down the list than the next.
struct Branch {
  int from, to;
  std::int32_t cards;
};

struct PeriodLanes {
  QuantityDraws demand;
  // kPeriodBlock + 1 rows, with an entry for each stage and then one for the demand. Row t + 1
  // holds the draws for period t of the block, until the cumulative totals at its close replace
  // them.
  Counts* table = nullptr;
  Counts finished{}, backlog{}, unmet{};  // sums over the periods
  PeriodStage* stages = nullptr;
  int stage_count = 0;
  const Branch* branches = nullptr;
  int branch_count = 0;
  int used = kPeriodBlock;  // periods of the block, and so the row of the latest totals
  Signal signal;
  bool late_cards;
  // Bin n counts the periods with a backlog of n + 1 or, if `top` is not negative, those that open
  // with a net stock of n + 1 below it. The last bin also takes all beyond.
  Counts* histogram;
  int bins, bins_used = 0;
  std::int32_t top;
};

// The caller sees to it that no sum overflows.
TAKTLINE_KERNEL(void run_periods(PeriodLanes& line, int periods))

}  // namespace taktline
