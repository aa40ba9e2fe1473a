#pragma once

#include <utility>
#include <vector>

#include "chains/line_rules.h"
#include "markov/assemble.h"
#include "markov/steady_state.h"

namespace taktline {

// The Markov chain of a line, and what can be read from a distribution over its states.
class LineChain {
 public:
  using Coordinates = Eigen::Matrix<std::int32_t, Eigen::Dynamic, 2>;

  LineChain(const std::vector<PhaseStation>& stations, Interrupt& interrupt);

  const Generator& generator() const { return chain_.generator; }
  SteadyState solve(const SolverOptions& options, Interrupt& interrupt) const;

  // A row for each state of a station: its working, blocked, starved and down servers, its parts,
  // the rate at which it finishes good ones, and those of its parts that are not finished.
  Eigen::MatrixXd station_table(std::size_t station) const;

  // The distributions of the level of the buffer before a station, and of the station's state.
  std::pair<Vector, Vector> marginals(std::size_t station,
                                      const Eigen::Ref<const Vector>& probabilities) const;

  // That level and that state, in each state of the chain.
  Coordinates coordinates(std::size_t station) const;

 protected:
  explicit LineChain(LineRules rules) : rules_(std::move(rules)) {}

  LineRules rules_;
  Chain chain_;

 private:
  bool pushed_ = false;  // whether `rules_` are all its rules
};

}  // namespace taktline
