#pragma once

#include <memory>

#include "simulation/plant/event_engine.h"

namespace taktline {

// The event engine for stations and buffers in any arrangement. The plant must have no control,
// pallets or shared places.
std::unique_ptr<Engine> make_graph_engine(const std::shared_ptr<const PlantSpec>& plant,
                                          const Source& source);

}  // namespace taktline
