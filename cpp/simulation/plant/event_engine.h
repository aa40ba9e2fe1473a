#pragma once

#include <memory>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// One replication of any plant, event by event, from an empty start. Running it throws Deadlock
// if some stations can never work again.
//
// Of simultaneous events, the ends and starts of shifts come first, and then those of the stations,
// in the plant's tie order. Then comes
// a demand or the end of a trip, the ends of conveyors, the supplies, and last the starts of
// batches that are not full. On one server, the end of an operation comes before a failure.
std::unique_ptr<Engine> make_event_engine(const std::shared_ptr<const PlantSpec>& plant,
                                          const Source& source);

}  // namespace taktline
