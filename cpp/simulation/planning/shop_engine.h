#pragma once

#include <optional>
#include <vector>

#include "random/law.h"
#include "simulation/core/replications.h"

namespace taktline {

// A job shop that replenishes stocks under (R, S) control. Python has checked it.
struct ShopSpec {
  struct Step {
    std::size_t station;
    std::optional<Law> setup;
    Law unit;
    double unit_mean;
    std::optional<double> gamma_scv;  // set if the unit time is gamma; 0 if it is constant
    double value;                     // of a unit while it is here
  };

  struct Product {
    double demand;
    std::optional<Law> gap;  // between demands, unless they are Poisson
    double period;
    double level;  // order-up-to; in a trace, the spacing of the levels tried
    std::vector<Step> route;
  };

  std::vector<Product> products;
  std::size_t stations;
  std::size_t trace;  // how many levels to try: 0, level, 2 level, ...
};

// A replication's row of totals: the time, each product's columns, each station's, and for each
// product and level tried two numbers. With A and B their sums up to the level S, S A - B demands
// would have been met from stock.
struct ShopColumns {
  enum Product { kDemand, kServed, kStock, kValue, kOrders, kLead, kLeadSquared, kProductCount };
  enum Station { kBusy, kWait, kVisits, kStationCount };
};

// A part is one finished order.
Replications simulate_job_shop(const ShopSpec& shop, const Seeding& seeding, Interrupt& interrupt);

}  // namespace taktline
