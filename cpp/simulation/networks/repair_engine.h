#pragma once

#include <cstdint>
#include <vector>

#include "simulation/core/replications.h"

namespace taktline {

// A depot and its bases, with exponential times. Python has checked them.
struct RepairShop {
  std::int64_t spares, crew;
  double rate;  // of each member of the crew
};

struct RepairBase {
  RepairShop shop;
  std::int64_t machines;
  double local_rate, depot_rate;  // of the failures of one machine, by where they are repaired
  double transport_rate;          // of one item; zero if transport takes no time
};

// Replications that count their runs in events. A row of totals holds the time that has passed, and
// then integrals over time in a group of seven for the depot and for each base:
//   items in the shop, busy repairers, spares on the shelf, backorders,
//   items in transit, running machines, and whether all machines run.
// The depot's last three are zero.
Replications simulate_repair_network(const RepairShop& depot, const std::vector<RepairBase>& bases,
                                     const Seeding& seeding, Interrupt& interrupt);

}  // namespace taktline
