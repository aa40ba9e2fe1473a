#pragma once

#include <array>
#include <vector>

#include "simulation/plant/count.h"
#include "simulation/plant/plant_spec.h"

namespace taktline {

// The cards, stocks and backlog of one replication of a controlled plant. It counts parts, and
// leaves their places and servers to the event engine.
//
// Each buffer has a gate with the buffer's number, and one more lies before the exit.
class Gates {
 public:
  explicit Gates(const PlantSpec& plant);

  int exit() const { return exit_; }

  // What happens outside. Each may let parts pass; `release` then moves them.
  bool supply(double now, bool server_waits);  // false if the raw part is lost
  void demand(double now);
  void complete(int gate, double now);  // a finished part reaches it
  void scrap(int station);

  // Whether a raw part or a demand that came now would not be lost.
  bool takes_supply(bool server_waits) const;
  bool takes_demand() const;

  // A server asks for a part that has passed the gate.
  bool take(int gate, double now) {
    Count& queue = gates_[gate].queue;
    if (queue.value == 0) {
      if (gate == entry_) wake(gate);
      return false;
    }
    queue.add(-1, now);
    return true;
  }

  // Calls flow.passed(gate, now) for each part that can now pass one. If no loop begins at the
  // entry's gate, it is open while flow.server_waits(gate).
  template <class Flow>
  TAKTLINE_INLINE void release(double now, Flow& flow) {
    while (!awake_.empty()) {
      const int index = awake_.back();
      awake_.pop_back();
      Gate& gate = gates_[index];
      gate.awake = false;
      while (gate.stock.value > 0 && gate.shut == 0 &&
             (index != entry_ || gated_ || flow.server_waits(index))) {
        pass(index, now);
        flow.passed(index, now);
      }
    }
  }

  // Whether a part has passed the gate, or will without more cards.
  bool will_offer(int gate) const {
    return gates_[gate].queue.value > 0 || (gate == entry_ && gates_[gate].shut == 0);
  }
  // Whether the next demand would take a part, or free a card that a gate lacks.
  bool awaits_demand() const;

  // Moves its totals into a row that has the stations' already, and restarts time at zero.
  void collect(double* totals, double now);

 private:
  struct Gate {
    Count stock, queue;  // the parts before it and after it
    int shut = 0;        // by so many loops, or by the lack of a demand
    bool awake = false;
    std::vector<int> begin, withdraw, complete;  // the loops that take or free a card here
  };

  int gate_after(int station) const;
  void wake(int gate);
  void free(int loop);
  void pass(int gate, double now);
  void change_backlog(int step, double now);

  const PlantSpec& plant_;
  std::vector<Gate> gates_;
  std::vector<int> position_;  // of each station in the row
  int entry_, exit_;
  bool supplied_;                   // whether raw parts come at random
  std::vector<std::int64_t> free_;  // cards, of each loop
  std::vector<int> start_;          // the gate at which each loop begins
  std::vector<int> ordering_;       // the loops that a demand frees
  std::vector<int> awake_;
  bool gated_;  // whether a loop begins at the entry
  Count backlog_;
  double backlog_since_ = 0;
  std::array<double, kTail + 1> time_at_backlog_{};
  std::array<double, kDemandColumns> demands_{};
};

}  // namespace taktline
