#pragma once

#include <vector>

#include "markov/generator.h"
#include "markov/geometry.h"
#include "runtime/interrupt.h"

namespace taktline {

// An order of elimination, and how far apart it puts the two ends of a transition.
struct Band {
  // Orders the states by `level`, and by number within a level.
  Band(const Generator& generator, const std::vector<Index>& level);

  // Multiplications, and bytes, that the elimination takes.
  double work() const { return static_cast<double>(place.size()) * below * above; }
  double bytes() const { return 8.0 * static_cast<double>(place.size()) * (below + above + 1); }

  std::vector<Index> place;  // of each state in the order
  Index below = 0, above = 0;
};

// Orders the states along the longest axis, which makes the generator block-tridiagonal.
Band band_along_longest_axis(const Generator& generator, const Geometry& geometry);

// The steady state by the elimination of Grassmann, Taksar and Heyman (1985), within the band. It
// never subtracts, so even the smallest probabilities have a small relative error.
Vector solve_gth(const Generator& generator, const Band& band, Interrupt& interrupt);

}  // namespace taktline
