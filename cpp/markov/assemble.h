#pragma once

#include <limits>

#include "markov/generator.h"
#include "markov/state_set.h"
#include "runtime/interrupt.h"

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

// Builds the chain of all the states that can be reached from `rules.initial()`.
// `rules.transitions(state, emit)` calls emit(next state, rate) for each way out of a state.
template <class Rules>
Chain assemble(const Rules& rules, Interrupt& interrupt) {
  StateSet seen;
  std::vector<Key> open{rules.initial()};
  seen.insert(open[0]);
  std::size_t transitions = 0;
  for (std::size_t visited = 0; !open.empty(); ++visited) {
    if (visited % 4096 == 0) interrupt.check();
    const Key state = open.back();
    open.pop_back();
    rules.transitions(state, [&](Key next, double) {
      ++transitions;
      if (seen.insert(next)) open.push_back(next);
    });
    if (transitions >= std::numeric_limits<Index>::max()) {
      throw std::length_error("the chain has more than 2^32 transitions");
    }
  }
  open = {};

  Chain chain{seen.number(), {}};
  Outflows out;
  out.end.reserve(chain.states.size());
  out.target.reserve(transitions);
  out.rate.reserve(transitions);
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
