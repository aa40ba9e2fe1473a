#pragma once

#include <memory>

#include "simulation/core/replications.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// One replication of any plant, event by event, from an empty start. Running it throws Deadlock
// if some stations can never work again.
class EventEngine : public Engine {
 public:
  using Engine::Engine;

  // Runs on to this time, events at it included.
  virtual void run_until(double end, double* totals) = 0;
};

// Of simultaneous events, those of the stations come first, in the plant's tie order. Then comes
// a demand or the end of a trip, the ends of conveyors, the supplies, and last the starts of
// batches that are not full. On one server, the end of an operation comes before a failure.
std::unique_ptr<EventEngine> make_event_engine(const std::shared_ptr<const PlantSpec>& plant,
                                               const Source& source);

}  // namespace taktline
