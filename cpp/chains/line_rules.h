#pragma once

#include <vector>

#include "chains/station_states.h"
#include "markov/geometry.h"

namespace taktline {

// The ends of a stretch of stations beyond which the line goes on.
struct OpenEnds {
  bool upstream = false, downstream = false;
};

// The transitions of a line with finite buffers and blocking after service.
// A state holds each buffer's level and each station's state.
class LineRules {
 public:
  struct Stage {
    StationStates states;
    Field level;  // of the buffer before it
    Field state;
    Key places;
    int servers;
    bool loses;
  };

  LineRules(const std::vector<PhaseStation>& stations, OpenEnds open, Interrupt& interrupt);

  const std::vector<Stage>& stages() const { return stages_; }
  Key initial() const;

  // The result refers to this object and to `states`.
  Geometry geometry(const std::vector<Key>& states) const;

  // Every finished part moves the line on by one turn, and as many as there are stations bring it
  // round. There are none if a part can be lost, or the work on it set back or held up.
  Turns turns(const std::vector<Key>& states) const;

  // The transitions that a move of station j sets off. They depend on no station after the next.
  template <class Emit>
  void transitions_at(int j, Key key, Emit&& emit) const {
    const Stage& stage = stages_[j];
    for (const auto& move : stage.states.moves(stage.state.get(key))) {
      Change change{stage.state.with(key, move.to), 0};
      if (move.finishes) j + 1 == std::ssize(stages_) ? release(j, change) : pass_on(j, change);
      refill(j, change);
      start(change, move.weight, emit);
    }
  }

  // What follows are the steps that a transition is made of. First, a state in the making.
  struct Change {
    Key key;
    std::uint64_t starting;  // a bit for each station where a starved server is to take a part
  };

  const StationStates::State& state_of(int j, Key key) const {
    return stages_[j].states[stages_[j].state.get(key)];
  }

  // Gives station j a part, if it has a starved server or a free place.
  bool offer(int j, Change& change) const {
    const Stage& stage = stages_[j];
    if (state_of(j, change.key).starved > 0) {
      change.starting |= std::uint64_t{1} << j;
    } else if (stage.level.get(change.key) < stage.places) {
      change.key += stage.level.one();
    } else {
      return false;
    }
    return true;
  }

  void release(int j, Change& change) const {
    change.key = stages_[j].state.with(change.key, state_of(j, change.key).released);
  }

  void pass_on(int j, Change& change) const {
    if (offer(j + 1, change) || stages_[j].loses) release(j, change);
  }

  // A starved server of station j looks for a part. Taking it may free a server upstream.
  void refill(int j, Change& change) const {
    for (; state_of(j, change.key).starved > 0; --j) {
      const bool held_upstream = j > 0 && state_of(j - 1, change.key).finished > 0;
      if (j > 0 && !held_upstream) {
        if (stages_[j].level.get(change.key) == 0) return;
        change.key -= stages_[j].level.one();
      }
      change.starting |= std::uint64_t{1} << j;
      if (!held_upstream) return;
      release(j - 1, change);
    }
  }

  // Emits one transition for each combination of the phases that the operations can start in.
  template <class Emit>
  [[gnu::always_inline]] void start(Change change, double rate, Emit& emit) const {
    while (change.starting != 0) {
      const Stage& stage = stages_[std::countr_zero(change.starting)];
      change.starting &= change.starting - 1;
      const auto starts = stage.states.starts(stage.state.get(change.key));
      if (starts.size() > 1) return start_each(stage, change, rate, emit);
      change.key = stage.state.with(change.key, starts[0].to);
    }
    emit(change.key, rate);
  }

 private:
  template <class Emit>
  [[gnu::noinline]] void start_each(const Stage& stage, Change change, double rate,
                                    Emit& emit) const {
    for (const auto& way : stage.states.starts(stage.state.get(change.key))) {
      start({stage.state.with(change.key, way.to), change.starting}, rate * way.weight, emit);
    }
  }

  std::vector<Stage> stages_;
  double memory_ = 0;
};

}  // namespace taktline
