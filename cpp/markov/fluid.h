#pragma once

#include "markov/dense.h"

namespace taktline {

// A level in [0, capacity] that moves at the drift of the state of a Markov chain. At either end it
// rests until the drift leads away, and the chain has other rates meanwhile. Diagonals are ignored.
struct FluidQueue {
  dense::Matrix rates, rates_when_empty, rates_when_full;
  dense::Column drifts;
  double capacity;  // from 0 to infinity
};

// The probability of each state with the level at either end, and between them.
struct FluidSolution {
  dense::Row empty, inside, full;
  double level;  // the mean; infinite, with all probability inside, if it grows without limit
};

// The steady state, for a chain with one closed class. A level that never moves stays at 0.
//
// A thin layer of the buffer is doubled until it has the whole height. The doubling only adds and
// multiplies probabilities, so a mean drift of zero is no special case, and the work grows with the
// logarithm of the capacity.
FluidSolution solve_fluid(const FluidQueue& queue, Interrupt& interrupt);

}  // namespace taktline
