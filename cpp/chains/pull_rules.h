#pragma once

#include <array>
#include <vector>

#include "chains/card_loop.h"
#include "chains/line_rules.h"

namespace taktline {

// A controlled line as stages: a random supply first if there is one, and a random demand last.
struct PullLayout {
  std::vector<CardLoop> loops;  // their stations are numbered as stages
  bool supplied, demanded;
  std::int64_t raw_places;  // before the first gate
  // The level of the demand's stage is the finished stock, less the backlog, plus this.
  std::int64_t most_backlog;
};

// The transitions of a controlled line. A state is that of a push line with the same parts: since
// a part passes a gate as soon as it can, the cards follow from where the parts are.
class PullRules {
 public:
  static constexpr int kMostStages = 63;

  // Of each stage, the parts that wait for its gate and those that have passed it and wait for a
  // server. `gap` is how many more the gate would let pass.
  struct Gates {
    std::array<std::int64_t, kMostStages + 1> stock, queue;
    std::int64_t gap;  // of the first
  };

  PullRules(const LineRules& line, PullLayout layout);

  Key initial() const;
  void locate(Key key, Gates& gates) const;

  template <class Emit>
  void transitions(Key key, Emit&& emit) const {
    const auto& stages = line_.stages();
    for (int j = 0; j < static_cast<int>(stages.size()); ++j) {
      for (const auto& move : stages[j].states.moves(stages[j].state.get(key))) {
        Change change{stages[j].state.with(key, move.to), 0};
        if (move.finishes) finish(j, key, change);
        settle(change);
        line_.start(change, move.weight, emit);
      }
    }
  }

 private:
  using Change = LineRules::Change;

  void finish(int j, Key before, Change& change) const;
  void settle(Change& change) const;

  const LineRules& line_;
  PullLayout layout_;
  int first_, end_;                           // of the stages that are stations
  std::vector<std::vector<CardLoop>> begin_;  // the loops at each gate
};

}  // namespace taktline
