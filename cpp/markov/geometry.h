#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "markov/key.h"

namespace taktline {

// A small number for each state, or none. Some chains go round and round through them: a transition
// keeps the turn and leads to a lower state, or lowers it by one, or leads from 0 to the highest.
using Turns = std::vector<std::uint8_t>;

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
  std::function<Turns()> turns = [] { return Turns(); };

  Key longest() const { return extents.empty() ? 0 : std::ranges::max(extents); }
};

}  // namespace taktline
