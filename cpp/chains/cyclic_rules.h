#pragma once

#include <vector>

#include "chains/phases.h"
#include "markov/geometry.h"

namespace taktline {

// A line of single servers that makes several types of job, with phase-type times.
struct PhaseCyclicLine {
  std::vector<std::vector<Phases>> times;  // [station][type]
  std::vector<std::uint64_t> places;       // of the buffer before each station; 0 for the first
  std::vector<Key> sequence;               // the types of one cycle; empty for a random order
  std::vector<double> shares;              // of the types, for a random order
};

// The transitions of such a line, with blocking after service.
//
// Jobs never overtake. So in a cyclic order the first station's position in the sequence tells the
// type of every job in the line, while a random order needs each type to be kept in the state.
class CyclicRules {
 public:
  static constexpr Key kStarved = 0, kBlocked = 1, kFirstPhase = 2;

  struct Stage {
    Field level;  // of the buffer before it
    Field queue;  // random order: the waiting types as digits, the oldest job lowest
    Field type;   // random order: of the job on the server
    Field status;
    std::vector<Key> digit;  // random order: the value of each place of `queue`
  };

  explicit CyclicRules(PhaseCyclicLine line);

  const PhaseCyclicLine& line() const { return line_; }
  const std::vector<Stage>& stages() const { return stages_; }
  Key initial() const;

  // The result refers to this object and to `states`.
  Geometry geometry(const std::vector<Key>& states) const;

  template <class Emit>
  void transitions(Key key, Emit&& emit) const {
    for (int j = 0; j <= last_; ++j) {
      const Key status = stages_[j].status.get(key);
      if (status < kFirstPhase) continue;
      for (const Phases::Step& step : time_at(j, key).steps[status - kFirstPhase]) {
        if (step.to != Phases::kEnd) {
          emit(stages_[j].status.with(key, kFirstPhase + step.to), step.weight);
          continue;
        }
        const Change change = finish(j, key);
        if (!random() || !(change.starting & 1)) {
          start(change, step.weight, emit);
          continue;
        }
        for (Key type = 0; type < line_.shares.size(); ++type) {
          start({stages_[0].type.with(change.key, type), change.starting},
                step.weight * line_.shares[type], emit);
        }
      }
    }
  }

 private:
  // A state in the making.
  struct Change {
    Key key;
    std::uint64_t starting;  // a bit for each station whose new job has no phase yet
  };

  bool random() const { return line_.sequence.empty(); }
  const Phases& time_at(int j, Key key) const;

  // All the moves of jobs that follow when station j ends an operation.
  Change finish(int j, Key key) const;
  void take(int j, Key type, Change& change) const;
  Key enqueue(int j, Key type, Key key) const;

  // Emits one transition for each combination of the phases that the operations can start in.
  template <class Emit>
  void start(Change change, double rate, Emit& emit) const {
    if (change.starting == 0) return emit(change.key, rate);
    const int j = std::countr_zero(change.starting);
    const std::uint64_t others = change.starting & (change.starting - 1);
    for (const Phases::Step& way : time_at(j, change.key).start) {
      start({stages_[j].status.with(change.key, kFirstPhase + way.to), others}, rate * way.weight,
            emit);
    }
  }

  PhaseCyclicLine line_;
  int last_;
  Field position_;  // in the sequence, of the job on the first station
  std::vector<Stage> stages_;
  double memory_ = 0;
};

}  // namespace taktline
