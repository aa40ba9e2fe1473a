#pragma once

#include <optional>

#include "markov/geometry.h"
#include "markov/gth.h"
#include "markov/wavefronts.h"

namespace taktline {

// Follows the steady state of a chain whose rates change while its transitions stay the same.
class Tracker {
 public:
  // The generator must outlive the object.
  Tracker(const Generator& generator, Geometry geometry, Interrupt& interrupt);

  // Solves for the present rates, from the last answer on, to about this relative residual.
  const Vector& update(double residual, Interrupt& interrupt);

 private:
  const Generator& generator_;
  Geometry geometry_;
  std::optional<Band> band_;  // where elimination is the faster
  std::optional<Wavefronts<double>> wavefronts_;
  Vector probabilities_;
};

}  // namespace taktline
