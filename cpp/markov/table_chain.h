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

  // For each measure and then each event's rate: its mean, and its least and greatest value.
  Eigen::MatrixX3d means(const Eigen::Ref<const Vector>& probabilities, Interrupt& interrupt) const;

  // The rules, for `assemble`.
  Key initial() const;
  template <class Emit>
  void transitions(Key key, Emit&& emit) const;

 private:
  void unpack(Key key, std::int32_t* values) const;

  EventTable table_;
  std::vector<Field> fields_;
  Chain chain_;
};

}  // namespace taktline
