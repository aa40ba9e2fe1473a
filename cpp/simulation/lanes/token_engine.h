#pragma once

#include <memory>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// Eight replications of a plant without choices or merges, such as an assembly tree, one in each
// SIMD lane. Python has checked that the order of its parts is the same whatever their times.
std::unique_ptr<Engine> make_token_engine(std::shared_ptr<const PlantSpec> plant,
                                          const Source& source);

}  // namespace taktline
