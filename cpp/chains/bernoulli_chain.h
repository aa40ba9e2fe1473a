#pragma once

#include <vector>

#include "markov/assemble.h"
#include "markov/steady_state.h"

namespace taktline {

// Machines in series, each of which is up in a time slot with its own probability.
struct BernoulliChainSpec {
  std::vector<double> efficiencies;
  std::vector<Key> capacities;  // between each two machines, with the part on the second
  Key cards;                    // the first machine is starved while so many parts are past it
};

// The levels of such a line at the ends of the slots. A chain with the one-step matrix P has the
// steady state of the generator P - I, so its probabilities serve as rates.
class BernoulliChain {
 public:
  BernoulliChain(const BernoulliChainSpec& line, Interrupt& interrupt);

  const Generator& generator() const { return chain_.generator; }
  SteadyState solve(const SolverOptions& options, Interrupt& interrupt) const;

  // The distribution of each level, and the probability that the first machine has a part.
  std::pair<std::vector<std::vector<double>>, double> marginals(const SteadyState& steady) const;

 private:
  BernoulliChainSpec line_;
  std::vector<Field> levels_;
  Chain chain_;
};

}  // namespace taktline
