#pragma once

#include <deque>
#include <optional>

#include "markov/geometry.h"
#include "markov/gth.h"

namespace taktline {

// Ever coarser copies of a chain. Each merges the states of the one before by halving every
// coordinate, and keeps long-lasting modes apart for as long as there is a coordinate to halve.
class Hierarchy {
 public:
  Hierarchy(const Generator& finest, const Geometry& geometry, Interrupt& interrupt);

  // One W-cycle. It keeps x positive, and the steady state is its fixed point.
  void improve(Vector& x) { cycle(finest_, 0, x); }

 private:
  struct Level {
    std::vector<Index> parent;  // for each state of the finer chain
    // For each transition of the finer chain, its place among this one's lower and then upper
    // transitions; beyond the last if it stays within a merged state.
    std::vector<Index> slot[2];
    Generator generator;
    std::vector<double> flow;  // by slot
    Vector before, x;
  };

  static Level merge(const Generator& fine, std::vector<Index> parent, Index size,
                     Interrupt& interrupt);
  static void restrict_to(Level& coarse, const Generator& fine, const Vector& x);
  void cycle(const Generator& generator, std::size_t depth, Vector& x);

  const Generator& finest_;
  Interrupt& interrupt_;
  std::deque<Level> levels_;
  std::optional<Band> coarsest_;
};

}  // namespace taktline
