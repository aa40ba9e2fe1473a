#pragma once

#include <cstdint>

#include "random/stream.h"

namespace taktline {

constexpr int kCountLanes = 2 * kLanes;
// Quantities are sampled for this many periods at a time.
constexpr int kPeriodBlock = 32;
// As a number of cards or a target: beyond every stock that the engine allows.
constexpr std::int32_t kNoLimit = 1 << 30;

// A number of parts in each of sixteen replications.
struct alignas(64) Counts {
  std::int32_t lane[kCountLanes];
};

// A random number of parts. A draw is value[k], where k counts the edges that lie below a uniform
// signed 32-bit number. There is one value more than there are edges.
struct QuantityDraws {
  Stream stream;
  const std::int32_t* value;
  const std::int32_t* edge;
  int edges;
  Counts block[kPeriodBlock];
};

// What the targets of the stages are measured from.
enum class Signal { demand, earlier_demand, deliveries };

// The state is cumulative: `made` is all that a stage has made, plus the parts that it and the
// stages after it held at the start. A stock is then the difference of two such counts, and every
// rule of every policy is an upper bound on one of them.
struct PeriodStage {
  Counts made;
  Counts supply;  // the least `made` of the stages that feed it, at the last close
  Counts made_sum;
  PeriodStage* next;
  std::int32_t cards;   // `made` may lead that of the next stage by so many
  std::int32_t target;  // and the signal by so many
  bool first_feeder;    // of the next stage
  QuantityDraws capacity;
};

struct PeriodLanes {
  Counts demanded;
  Counts demanded_sum, delivered_sum, opening_sum, unmet;  // totals over the periods
  QuantityDraws demand;
  PeriodStage* stages;  // each before the one that it feeds, and then one for the customer
  int stage_count;
  int used;  // periods of the blocks of draws
  Signal signal;
  bool late_cards;
  // Bin n counts the periods with a backlog of n + 1 or, if `top` is not negative, those that open
  // with a net stock of n + 1 below it. The last bin also takes all beyond.
  Counts* histogram;
  int bins, bins_used;
  std::int32_t top;
};

// The caller sees to it that no sum overflows.
TAKTLINE_KERNEL(void run_periods(PeriodLanes& line, int periods))

}  // namespace taktline
