#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "chains/phases.h"
#include "runtime/interrupt.h"

namespace taktline {

// All the states of one station's servers together, and the moves between them, as tables.
//
// Identical servers are counted, not named. Only two orders matter and are kept: that of the idle
// servers, of which the longest idle takes the next part, and that of the blocked ones.
class StationStates {
 public:
  using Id = std::uint32_t;

  struct Move {
    Id to;
    bool finishes;  // a good part, whose server is now the last of the blocked ones
    double weight;  // a rate, or for a start a probability
  };

  struct State {
    // Servers, by the share that they count for.
    int working = 0, blocked = 0, starved = 0, down = 0;
    int in_process = 0;  // parts, on servers that are up or down
    int finished = 0;    // parts that wait to leave, on servers that are up or down
    double finish_rate = 0;
    Id released = 0;  // the state after the first finished part has left
    Id mode = 0;      // equal in states that differ only in what changes from part to part
    std::uint32_t first_move = 0, first_start = 0, end = 0;
  };

  // A station that never starves or never blocks passes through such states but does not stay.
  StationStates(const PhaseStation& station, bool starves, bool blocks, Interrupt& interrupt);

  Id size() const { return static_cast<Id>(states_.size()); }
  Id modes() const { return modes_; }
  Id initial() const { return initial_; }  // empty, or all working if it never starves
  const State& operator[](Id id) const { return states_[id]; }

  std::span<const Move> moves(Id id) const {
    return {moves_.data() + states_[id].first_move, moves_.data() + states_[id].first_start};
  }
  // The ways in which the first starved server can take a part.
  std::span<const Move> starts(Id id) const {
    return {moves_.data() + states_[id].first_start, moves_.data() + states_[id].end};
  }

 private:
  std::vector<State> states_;
  std::vector<Move> moves_;
  Id modes_ = 0;
  Id initial_ = 0;
};

}  // namespace taktline
