#pragma once

#include <memory>
#include <vector>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// A line of single servers that makes several types of job. Python has checked it.
struct CyclicSpec {
  std::vector<std::vector<Law>> times;  // [station][type]
  std::vector<std::uint64_t> places;    // before each station, or PlantSpec::kUnlimited
  std::vector<std::uint32_t> sequence;  // the types of one cycle; empty for a random order
  std::vector<double> shares;           // of the types, for a random order
};

// Replications by the recursion for departure times. Their rows of totals are those of a plant.
//
// Each type has its own stream at each station. So under one seed the k-th job of a type takes the
// same times whatever the order.
Replications simulate_cyclic_line(const CyclicSpec& line, const Seeding& seeding,
                                  Interrupt& interrupt);

}  // namespace taktline
