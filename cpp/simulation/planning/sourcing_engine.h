#pragma once

#include <cstdint>
#include <vector>

#include "simulation/core/replications.h"

namespace taktline {

// A product whose deliveries are fixed in advance. The lists have an entry for each period.
struct SuppliedProduct {
  std::vector<double> arrivals;  // the first includes the opening stock
  std::vector<double> mean;      // of the demand
  std::vector<double> sd;        // of normal demand; empty for Poisson demand
  double holding_cost;
  double slack;  // a backlog this small is rounding
};

// A run is counted in passes through the horizon. A row of totals holds the passes, the holding
// cost, and for each product the periods that closed without a backlog.
Replications simulate_supplies(const std::vector<SuppliedProduct>& products, const Seeding& seeding,
                               Interrupt& interrupt);

}  // namespace taktline
