#pragma once

#include <memory>

#include "simulation/line_spec.h"
#include "simulation/replications.h"

namespace taktline {

// One replication of any line, event by event, from an empty start.
class EventEngine : public Engine {
 public:
  using Engine::Engine;

  // Runs on to this time, events at it included, and returns the sum of all lead times so far.
  virtual double run_until(double end, double* totals) = 0;
};

// Of simultaneous events, those of later stations come first, then a demand, and an arrival
// from the supply last. On one server, the end of an operation comes before a failure.
std::unique_ptr<EventEngine> make_event_engine(std::shared_ptr<const LineSpec> line,
                                               const Source& source);

}  // namespace taktline
