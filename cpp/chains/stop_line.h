#pragma once

#include <Eigen/Core>

#include "chains/stop_pair.h"

namespace taktline {

// A fluid line cut into pairs, one round each buffer. In a pair, the first machine stands for all
// before it: its own times for a part, plus those for which it is starved. Likewise the second.
struct StopLine {
  using Table = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  // `times` has a row for each machine, in the order of PartTimes.
  StopLine(const Eigen::VectorXd& rates, const Table& times, const Eigen::VectorXd& sizes);

  // Solve the pairs in [first, end), forwards or backwards, and pass each one's waits on to the
  // next. If `period` is positive, they are stretched towards what would give that pair this
  // period.
  void propagate_starvation(int first, int end, double period);
  void propagate_blocking(int first, int end, double period);

  StopKinds kinds;
  Table own, starved, blocked;                 // by machine
  Eigen::VectorXd capacities, periods, fills;  // by pair; a fill is the level over the capacity
  // Waits come in bunches, since one leaves its buffer empty or full for the next, but a pair takes
  // them as independent. To make up for that, its buffer shrinks by up to 1 + bunching times.
  double bunching = 0;

 private:
  double passed_on(int pair) const;
  StopPair solve(int pair);
};

}  // namespace taktline
