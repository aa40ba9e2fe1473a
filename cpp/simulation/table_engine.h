#pragma once

#include <memory>

#include "markov/event_table.h"
#include "simulation/replications.h"

namespace taktline {

// One replication of an event table. It counts its run in events. Its row of totals has the time,
// then the integrals of the variables and of the measures, and last those of the events' rates.
std::unique_ptr<Engine> make_table_engine(std::shared_ptr<const EventTable> table,
                                          const Source& source);

}  // namespace taktline
