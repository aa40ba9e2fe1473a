#pragma once

#include <memory>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// One replication of a row of single servers with constant cycles, which fail only as they work,
// and have no scrap, rework, supply or control. It costs by the stop, not by the part.
//
// It follows the recursion of the lane kernel. Between stops, each station's departure times lie on
// a few straight lines in the number of the part, so it goes from one bend of any of them to the
// next.
std::unique_ptr<Engine> make_skipping_engine(std::shared_ptr<const PlantSpec> plant,
                                             const Source& source);

}  // namespace taktline
