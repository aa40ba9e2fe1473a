#pragma once

#include <array>
#include <vector>

#include "simulation/line_spec.h"

namespace taktline {

// The cards, stocks and backlog of one replication of a controlled line. It counts parts, and
// leaves their places and servers to the event engine.
class Gates {
 public:
  explicit Gates(const LineSpec& line);

  // What happens outside. Each may let parts pass; `release` then moves them.
  bool supply(double now, bool server_waits);  // false if the raw part is lost
  void demand(double now);
  void complete(int station, double now);
  void scrap(int station);

  // A server asks for a part that has passed its station's gate.
  bool take(int station, double now) {
    Count& queue = gates_[station].queue;
    if (queue.value == 0) {
      if (station == 0) wake(0);
      return false;
    }
    queue.add(-1, now);
    return true;
  }

  // Calls passed(gate) for each part that can now pass one. If no loop begins at the first gate, it
  // is open while server_waits().
  template <class Waits, class Passed>
  void release(double now, Waits&& server_waits, Passed&& passed) {
    while (!awake_.empty()) {
      const int index = awake_.back();
      awake_.pop_back();
      Gate& gate = gates_[index];
      gate.awake = false;
      while (gate.stock.value > 0 && gate.shut == 0 && (index > 0 || gated_ || server_waits())) {
        pass(index, now);
        passed(index);
      }
    }
  }

  // Moves its totals into a row that has the stations' already, and restarts time at zero.
  void collect(double* totals, double now);

 private:
  // A number and its integral over time.
  struct Count {
    std::int64_t value = 0;
    double sum = 0;

    void add(int step, double now) {
      value += step;
      sum -= step * now;
    }
    double collect(double now);
  };
  struct Gate {
    Count stock, queue;  // the parts before it and after it
    int shut = 0;        // by so many loops, or by the lack of a demand
    bool awake = false;
    std::vector<int> begin, withdraw, complete;  // the loops that take or free a card here
  };

  void wake(int gate);
  void free(int loop);
  void pass(int gate, double now);
  void change_backlog(int step, double now);

  const LineSpec& line_;
  std::vector<Gate> gates_;
  std::vector<std::int64_t> free_;  // cards, of each loop
  std::vector<int> ordering_;       // the loops that a demand frees
  std::vector<int> awake_;
  bool gated_;
  Count backlog_;
  double backlog_since_ = 0;
  std::array<double, kTail + 1> time_at_backlog_{};
  std::array<double, kDemandColumns> demands_{};
};

}  // namespace taktline
