#pragma once

#include "markov/event_table.h"
#include "simulation/core/replications.h"

namespace taktline {

// One replication of an event table. It counts its run in events. Its row of totals has the time,
// then the integrals of the variables and of the measures, and last those of the events' rates.
Replications simulate_table(const EventTable& table, const Seeding& seeding, Interrupt& interrupt);

}  // namespace taktline
