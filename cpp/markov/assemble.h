#pragma once

#include <algorithm>
#include <limits>

#include "markov/generator.h"
#include "markov/state_set.h"
#include "runtime/interrupt.h"
#include "runtime/memory.h"

namespace taktline {

struct Chain {
  std::vector<Key> states;  // rising
  Generator generator;
};

// Transitions grouped by the state they leave, as the rules give them.
struct Outflows {
  std::vector<Index> end;
  std::vector<Index> target;
  std::vector<double> rate;
};

Generator transpose(const Outflows& out, Interrupt& interrupt);

constexpr double kMostTransitions = std::numeric_limits<Index>::max() - 2.0;

// Builds the chain of all the states that can be reached from `rules.initial()`.
// `rules.transitions(state, emit)` calls emit(next state, rate) for each way out of a state.
template <class Rules>
Chain assemble(const Rules& rules, Interrupt& interrupt,
               double most_transitions = kMostTransitions) {
  StateSet seen;
  seen.insert(rules.initial());
  std::size_t transitions = 0, visited = 0;
  seen.explore([&](Key state) {
    rules.transitions(state, [&](Key next, double) {
      ++transitions;
      seen.insert(next);
    });
    if (++visited % 4096 == 0) interrupt.check();
    if (static_cast<double>(transitions) > std::min(most_transitions, kMostTransitions)) {
      throw std::length_error("the chain has too many transitions");
    }
  });

  Chain chain{seen.number(), {}};
  Outflows out;
  out.end.reserve(chain.states.size());
  reserve_large(out.target, transitions);
  reserve_large(out.rate, transitions);
  for (Key state : chain.states) {
    if (out.end.size() % 4096 == 0) interrupt.check();
    rules.transitions(state, [&](Key next, double rate) {
      if (next == state) return;
      out.target.push_back(seen.index(next));
      out.rate.push_back(rate);
    });
    out.end.push_back(static_cast<Index>(out.target.size()));
  }
  seen = {};
  chain.generator = transpose(out, interrupt);
  return chain;
}

}  // namespace taktline
