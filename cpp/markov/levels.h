#pragma once

#include <vector>

#include "markov/dense.h"

namespace taktline {

// `count` consecutive levels with the same rates: within a level, to the next and to the one
// before. The diagonal of `local` is ignored. The lowest level's `down` and the highest's `up` are
// too.
struct Stretch {
  dense::Matrix local, up, down;
  double count;  // a whole number from 1; that of the last stretch may be infinite
};

// Steady-state probabilities by phase.
struct StretchShare {
  dense::Row first, last;  // of these two levels; `last` is zero in an infinite stretch
  dense::Row total;        // summed over the levels
  dense::Row moment;       // the same, with the levels weighted 0, 1, 2, ...
};

struct LevelSolution {
  std::vector<StretchShare> shares;  // of each stretch; none if the process is unstable
  // Of an infinite stretch: the matrix R that takes a level's probabilities to the next one's, and
  // the mean rates of steps up and down far from the boundary.
  dense::Matrix ratio;
  double rise = 0, fall = 0;
};

// The steady state of a process that moves by at most one level at a time and has one closed
// class. The work for a stretch grows with the logarithm of its count.
LevelSolution solve_levels(const std::vector<Stretch>& stretches, Interrupt& interrupt);

}  // namespace taktline
