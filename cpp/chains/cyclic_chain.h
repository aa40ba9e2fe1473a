#pragma once

#include <array>
#include <utility>
#include <vector>

#include "chains/cyclic_rules.h"
#include "markov/assemble.h"
#include "markov/steady_state.h"

namespace taktline {

// The Markov chain of a line with several types of job.
class CyclicChain {
 public:
  CyclicChain(const PhaseCyclicLine& line, Interrupt& interrupt);

  const Generator& generator() const { return chain_.generator; }
  SteadyState solve(const SolverOptions& options, Interrupt& interrupt) const;

  // The distribution of the level of the buffer before a station, and the probabilities that the
  // station is starved, blocked and working.
  std::pair<std::vector<double>, std::array<double, 3>> marginals(std::size_t station,
                                                                  const SteadyState& steady) const;

 private:
  CyclicRules rules_;
  Chain chain_;
};

}  // namespace taktline
