#pragma once

#include <memory>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// Eight replications of a plant, one in each SIMD lane, by the recursion for departure times.
// Stations in one row have a kernel of their own, and other plants take the token engine. Every
// station must have one server, and failures must be on the operation clock. Under a control no
// station may scrap.
std::unique_ptr<Engine> make_lane_engine(std::shared_ptr<const PlantSpec> plant,
                                         const Source& source);

}  // namespace taktline
