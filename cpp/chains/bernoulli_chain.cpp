#include "chains/bernoulli_chain.h"

#include <algorithm>

namespace taktline {
namespace {

struct Rules {
  const BernoulliChainSpec& line;
  const std::vector<Field>& levels;

  // Where a long stop of the first machine that can fail leads from any state, so that the chain
  // has no transient states. A line that never fails keeps one part on each machine.
  Key initial() const {
    const auto& up = line.efficiencies;
    const std::size_t stopped =
        std::ranges::find_if(up, [](double p) { return p < 1; }) - up.begin();
    Key key = 0, left = line.cards;
    for (std::size_t j = std::min(stopped, levels.size()); j-- > 0;) {
      const Key level = std::min(left, stopped < up.size() ? line.capacities[j] : 1);
      key = levels[j].with(key, level);
      left -= level;
    }
    return key;
  }

  bool has_card(Key key) const {
    Key parts = 0;
    for (const Field& level : levels) parts += level.get(key);
    return parts < line.cards;
  }

  template <class Emit>
  void transitions(Key key, Emit&& emit) const {
    decide(levels.size(), key, 1, has_card(key), emit);
  }

  // Machines move from the last to the first, so each sees the room that the next has just made,
  // and no part that arrives in this slot.
  template <class Emit>
  void decide(std::size_t j, Key key, double chance, bool supplied, Emit& emit) const {
    const auto proceed = [&](Key next, double factor) {
      if (factor == 0) return;
      j == 0 ? emit(next, chance * factor) : decide(j - 1, next, chance * factor, supplied, emit);
    };
    const bool last = j == levels.size();
    const bool starved = j == 0 ? !supplied : levels[j - 1].get(key) == 0;
    if (starved || (!last && levels[j].get(key) == line.capacities[j])) return proceed(key, 1);
    const Key moved = key - (j == 0 ? 0 : levels[j - 1].one()) + (last ? 0 : levels[j].one());
    proceed(moved, line.efficiencies[j]);
    proceed(key, 1 - line.efficiencies[j]);
  }
};

}  // namespace

BernoulliChain::BernoulliChain(const BernoulliChainSpec& line, Interrupt& interrupt)
    : line_(line),
      levels_(pack_fields(line.capacities)),
      chain_(assemble(Rules{line_, levels_}, interrupt)) {}

SteadyState BernoulliChain::solve(const SolverOptions& options, Interrupt& interrupt) const {
  const Geometry geometry{levels_, line_.capacities, [this] { return chain_.states; }};
  return solve_steady_state(chain_.generator, geometry, options, interrupt);
}

std::pair<std::vector<std::vector<double>>, double> BernoulliChain::marginals(
    const SteadyState& steady) const {
  std::vector<std::vector<double>> shares;
  for (const Key capacity : line_.capacities) shares.emplace_back(capacity + 1, 0.0);
  double supplied = 0;
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    const Key key = chain_.states[i];
    const double share = steady.probabilities[i];
    for (std::size_t j = 0; j < levels_.size(); ++j) shares[j][levels_[j].get(key)] += share;
    if (Rules{line_, levels_}.has_card(key)) supplied += share;
  }
  return {std::move(shares), supplied};
}

}  // namespace taktline
