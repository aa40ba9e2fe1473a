#pragma once

#include "simulation/event_engine.h"

namespace taktline {

// A closed line. All its pallets start before the first station, even if they do not fit there.
//
// A finished pallet takes a dedicated place, or else a shared one, or else blocks its server. A
// dedicated place that comes free is reserved for a pallet of that buffer from the shared places.
// The shared place then goes to the first blocked server, looking from that buffer downstream.
std::unique_ptr<EventEngine> make_pallet_engine(std::shared_ptr<const LineSpec> line,
                                                const Source& source);

}  // namespace taktline
