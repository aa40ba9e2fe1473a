#pragma once

#include <limits>
#include <span>

#include "markov/generator.h"
#include "markov/state_set.h"
#include "runtime/interrupt.h"

namespace taktline {

struct Chain {
  std::vector<Key> states;  // rising
  Generator generator;
};

// The transitions out of some states. Those of source[i] come before end[i].
struct Outflows {
  std::vector<Index> source, end;
  std::vector<Index> target;
  std::vector<double> rate;
};

// Each state must be the source in one of the pieces.
Generator transpose(std::span<const Outflows> pieces, Index states, Interrupt& interrupt);

constexpr double kMostTransitions = std::numeric_limits<Index>::max() - 2.0;

// The work of `assemble`. The transitions of a few states are gathered before their targets are
// looked up, so that the waits for memory overlap.
class Assembler {
 public:
  Assembler(Key initial, double most_transitions, Interrupt& interrupt);

  template <class Rules>
  void explore(Rules& rules) {
    const auto visit = [&](Key state, StateSet::Ticket ticket) {
      rules.transitions(state, [&](Key next, double rate) {
        if (next == state) return;
        if (gathered_ == batch_.size()) lengthen_batch();
        batch_[gathered_++] = {next, rate};
        seen_.expect(next);
      });
      visits_.push_back({ticket, static_cast<Index>(gathered_)});
    };
    seen_.explore(visit, [&] { settle(); });
  }

  Chain finish() &&;

 private:
  struct Transition {
    Key next;
    double rate;
  };
  struct Visit {
    StateSet::Ticket state;
    Index end;  // of its transitions in the batch
  };

  void lengthen_batch();
  void settle();

  StateSet seen_;
  std::vector<Transition> batch_;
  std::size_t gathered_ = 0;
  std::vector<Visit> visits_;
  std::vector<Outflows> pieces_;  // with tickets in place of the states' numbers
  std::size_t transitions_ = 0, next_check_ = 0;
  double most_transitions_;
  Interrupt& interrupt_;
};

// Builds the chain of all the states that can be reached from `rules.initial()`.
// `rules.transitions(state, emit)` calls emit(next state, rate) for each way out of a state.
template <class Rules>
Chain assemble(Rules&& rules, Interrupt& interrupt, double most_transitions = kMostTransitions) {
  Assembler assembler(rules.initial(), most_transitions, interrupt);
  assembler.explore(rules);
  return std::move(assembler).finish();
}

}  // namespace taktline
