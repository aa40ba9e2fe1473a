#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "markov/key.h"

namespace taktline {

// Where the states of a chain lie on a grid. It guides the solvers and never changes an answer.
//
// A state's position packs its coordinates along the axes, such as queue lengths, which transitions
// change by small steps. Any other bits of a position tell apart modes that last long, such as
// failures. States may share a position.
struct Geometry {
  std::vector<Field> axes;
  std::vector<Key> extents;  // the largest coordinate on each axis
  std::function<std::vector<Key>()> positions;
  // The longest mean time for which a mode is remembered, or zero. An error in the weight of such a
  // mode leaves a residual that is smaller by this factor.
  double memory = 0;

  Key longest() const { return extents.empty() ? 0 : std::ranges::max(extents); }
};

}  // namespace taktline
