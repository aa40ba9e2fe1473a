#pragma once

#include "markov/assemble.h"
#include "markov/event_table.h"
#include "markov/steady_state.h"

namespace taktline {

// The chain of the states that an event table can reach from its start.
class TableChain {
 public:
  using Values = Eigen::Matrix<std::int32_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  // Throws std::length_error once it has found more transitions than these.
  TableChain(EventTable table, double most_transitions, Interrupt& interrupt);

  const Generator& generator() const { return chain_.generator; }
  Index start() const;
  SteadyState solve(const SolverOptions& options, Interrupt& interrupt) const;

  // Of the variables, in so many states from `first` on.
  Values values(Index first, Index count) const;

  // For each measure and then each event's rate: its mean, and bounds on its values.
  Eigen::MatrixX3d means(const Eigen::Ref<const Vector>& probabilities, Interrupt& interrupt) const;

  // The rules, for `assemble`.
  Key initial() const;
  template <class Emit>
  void transitions(Key key, Emit&& emit) const;

 private:
  // Most events have a constant rate and move variables by constant steps. Their guards are looked
  // up in one flat list, and their key changes by one addition.
  struct Bound {
    int sum;
    std::int64_t most;
  };
  struct Shortcut {
    std::uint32_t guard_end, range_end;  // of its bounds: the guard's, then the variables' ranges
    double rate;                         // or negative, if the event needs the general way
    Key step;
  };

  void find_shortcuts();
  // Calls visit(event, rate, next state) for each event that can happen.
  template <class Visit>
  void for_each_event(Key key, const std::int32_t* values, Visit&& visit) const;
  void unpack(Key key, std::int32_t* values) const;

  EventTable table_;
  std::vector<Field> fields_;
  std::vector<std::vector<std::pair<int, std::int64_t>>> sums_;  // of several variables
  std::vector<Bound> bounds_;
  std::vector<Shortcut> shortcuts_;
  Chain chain_;
};

}  // namespace taktline
