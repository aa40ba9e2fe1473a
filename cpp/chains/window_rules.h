#pragma once

#include <bit>

#include "chains/line_rules.h"

namespace taktline {

// The transitions of some consecutive stations of a line, with the rest of it left open.
//
// The rate of a transition that involves the rest has a factor for the upstream side, the
// downstream side or both. The factors are not known yet, so the lowest bits of a rate name them.
class WindowRules {
 public:
  // A side has one unknown in each state. It is a rate while the station next to it waits for it,
  // starved or blocked, and otherwise the probability that it will make the station wait.
  enum Factor : unsigned { kOne, kUnknown, kComplement };

  static Factor upstream_factor(double rate) { return Factor(std::bit_cast<Key>(rate) & 3); }
  static Factor downstream_factor(double rate) { return Factor(std::bit_cast<Key>(rate) >> 2 & 3); }

  WindowRules(const LineRules& line, OpenEnds open) : line_(line), open_(open) {}

  Key initial() const { return line_.initial(); }

  template <class Emit>
  void transitions(Key key, Emit&& emit) const {
    const auto& stages = line_.stages();
    const int last = static_cast<int>(stages.size()) - 1;
    const bool starved = line_.state_of(0, key).starved > 0;
    const bool blocked = line_.state_of(last, key).finished > 0;

    const auto start = [&](Change change, double rate, Factor upstream, Factor downstream) {
      auto tagged = [&](Key next, double weight) {
        const Key bits = (std::bit_cast<Key>(weight) & ~Key{15}) | downstream << 2 | upstream;
        emit(next, std::bit_cast<double>(bits));
      };
      line_.start(change, rate, tagged);
    };
    const auto refill = [&](int j, Change change, double rate, Factor downstream) {
      line_.refill(j, change);
      if (!open_.upstream || !(change.starting & 1)) return start(change, rate, kOne, downstream);
      if (!starved) start(change, rate, kComplement, downstream);
      change.starting ^= 1;
      start(change, rate, starved ? kOne : kUnknown, downstream);
    };
    const auto leave = [&](Change change, double rate, Factor downstream) {
      line_.release(last, change);
      refill(last, change, rate, downstream);
    };

    if (open_.upstream && starved) start({key, 1}, 1, kUnknown, kOne);
    if (open_.downstream && blocked) leave({key, 0}, 1, kUnknown);
    for (int j = 0; j <= last; ++j) {
      for (const auto& move : stages[j].states.moves(stages[j].state.get(key))) {
        Change change{stages[j].state.with(key, move.to), 0};
        if (!move.finishes || j < last) {
          if (move.finishes) line_.pass_on(j, change);
          refill(j, change, move.weight, kOne);
        } else if (!open_.downstream) {
          leave(change, move.weight, kOne);
        } else {
          if (!blocked) leave(change, move.weight, kComplement);
          start(change, move.weight, kOne, blocked ? kOne : kUnknown);
        }
      }
    }
  }

 private:
  using Change = LineRules::Change;

  const LineRules& line_;
  OpenEnds open_;
};

}  // namespace taktline
