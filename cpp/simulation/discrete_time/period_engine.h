#pragma once

#include <cstdint>
#include <vector>

#include "simulation/core/replications.h"
#include "simulation/discrete_time/period_kernel.h"

namespace taktline {

// The law of a number of parts, with the meaning that QuantityDraws gives it. The values ascend.
struct Quantity {
  std::vector<std::int32_t> values;
  std::vector<std::uint32_t> edges;
};

// An assembly tree in discrete time. Each stage comes before the one that it feeds.
struct PeriodSpec {
  Quantity demand;
  std::vector<Quantity> capacities;
  std::vector<int> next;  // of the last stage: the number of stages
};

// A policy; PeriodStage and PeriodLanes explain the fields.
struct PeriodRules {
  std::vector<std::int32_t> cards, targets;
  std::vector<std::int32_t> start;  // the parts in each stage and those after it
  Signal signal;
  bool late_cards;
  bool saturated;  // the backlog is dropped now and then, so that it may grow for ever
};

// A row of totals has these columns, then the stock of each stage, and then the histogram.
enum PeriodColumn { kPeriods, kDemanded, kMade, kUnmet, kBacklogged, kPeriodColumns };

// `replications` is a multiple of kCountLanes. An Engine's `parts` are periods here. Running it
// throws std::overflow_error if stocks and backlog together pass half of kNoStockLimit.
Replications simulate_periods(const PeriodSpec& line, const PeriodRules& rules, int bins,
                              std::int32_t top, const Seeding& seeding, Interrupt& interrupt);

}  // namespace taktline
