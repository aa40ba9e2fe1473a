#pragma once

#include "markov/convergence.h"
#include "markov/geometry.h"

namespace taktline {

// Multilevel aggregation with Anderson acceleration. The number of cycles hardly grows with the
// length of the axes. Starts from x and hands its iterates to `convergence`.
void solve_multilevel(const Generator& generator, const Geometry& geometry, Vector x,
                      int max_cycles, Convergence& convergence);

}  // namespace taktline
