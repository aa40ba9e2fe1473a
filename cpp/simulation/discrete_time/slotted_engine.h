#pragma once

#include "chains/slotted_spec.h"
#include "simulation/core/replications.h"

namespace taktline {

// From an empty start. `replications` is a multiple of kSlottedLanes, and an Engine's `parts` are
// slots here. Throws std::invalid_argument for more than kMostProducts.
Replications simulate_slotted_line(const SlottedSpec& line, const Seeding& seeding,
                                   Interrupt& interrupt);

}  // namespace taktline
