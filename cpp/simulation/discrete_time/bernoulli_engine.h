#pragma once

#include <cstdint>
#include <vector>

#include "simulation/core/replications.h"

namespace taktline {

// Machines in series, each of which is up in a time slot with its own probability.
struct BernoulliSpec {
  std::vector<double> efficiencies;
  std::vector<std::uint64_t> capacities;  // between each two machines, with the part on the second
  // The first machine gets a batch once in each interval, or else the parts of a closed loop of
  // cards. If all three are 0, it is never starved.
  std::uint64_t batch, interval, cards;
};

// A row of totals has the slots and the parts made, and then three sums over the slots for each
// machine: of its having a part, of its also having room for it, and of the parts at and before it.
//
// The replications count their runs in slots. Each pools sixteen copies of the line, which share
// those slots equally, rounded up.
Replications simulate_bernoulli_line(const BernoulliSpec& line, const Seeding& seeding,
                                     Interrupt& interrupt);

}  // namespace taktline
