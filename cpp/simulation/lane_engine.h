#pragma once

#include <memory>

#include "simulation/line_spec.h"
#include "simulation/replications.h"

namespace taktline {

// Eight replications of a line, one in each SIMD lane, by the recursion for departure times.
// Every station must have one server, and failures must be on the operation clock. Under a control
// no station may scrap.
std::unique_ptr<Engine> make_lane_engine(std::shared_ptr<const LineSpec> line,
                                         const Source& source);

}  // namespace taktline
