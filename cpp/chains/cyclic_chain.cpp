#include "chains/cyclic_chain.h"

#include <algorithm>

namespace taktline {

CyclicChain::CyclicChain(const PhaseCyclicLine& line, Interrupt& interrupt)
    : rules_(line), chain_(assemble(rules_, interrupt)) {}

SteadyState CyclicChain::solve(const SolverOptions& options, Interrupt& interrupt) const {
  return solve_steady_state(chain_.generator, rules_.geometry(chain_.states), options, interrupt);
}

std::pair<std::vector<double>, std::array<double, 3>> CyclicChain::marginals(
    std::size_t station, const SteadyState& steady) const {
  const CyclicRules::Stage& stage = rules_.stages().at(station);
  std::vector<double> levels(rules_.line().places[station] + 1, 0.0);
  std::array<double, 3> shares{};
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    const Key key = chain_.states[i];
    levels[stage.level.get(key)] += steady.probabilities[i];
    shares[std::min(stage.status.get(key), CyclicRules::kFirstPhase)] += steady.probabilities[i];
  }
  return {std::move(levels), shares};
}

}  // namespace taktline
