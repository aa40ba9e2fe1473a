#include "chains/line_chain.h"

#include "chains/line_walk.h"

namespace taktline {

LineChain::LineChain(const std::vector<PhaseStation>& stations, Interrupt& interrupt)
    : rules_(stations, {}, interrupt),
      chain_(assemble(LineWalk(rules_), interrupt)),
      pushed_(true) {}

SteadyState LineChain::solve(const SolverOptions& options, Interrupt& interrupt) const {
  Geometry geometry = rules_.geometry(chain_.states);
  if (pushed_) geometry.turns = [&] { return rules_.turns(chain_.states); };
  return solve_steady_state(chain_.generator, geometry, options, interrupt);
}

Eigen::MatrixXd LineChain::station_table(std::size_t station) const {
  const StationStates& states = rules_.stages().at(station).states;
  Eigen::MatrixXd table(states.size(), 7);
  for (StationStates::Id id = 0; id < states.size(); ++id) {
    const auto& s = states[id];
    table.row(id) << s.working, s.blocked, s.starved, s.down, s.in_process + s.finished,
        s.finish_rate, s.in_process;
  }
  return table;
}

std::pair<Vector, Vector> LineChain::marginals(
    std::size_t station, const Eigen::Ref<const Vector>& probabilities) const {
  const LineRules::Stage& stage = rules_.stages().at(station);
  // Neighbours mostly fall in one bin, and with one sum each addition would wait for the last.
  using Sums = Eigen::Matrix<double, 4, Eigen::Dynamic>;
  Sums levels = Sums::Zero(4, stage.places + 1), states = Sums::Zero(4, stage.states.size());
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    const double probability = probabilities[i];
    levels(i % 4, stage.level.get(chain_.states[i])) += probability;
    states(i % 4, stage.state.get(chain_.states[i])) += probability;
  }
  return {levels.colwise().sum(), states.colwise().sum()};
}

LineChain::Coordinates LineChain::coordinates(std::size_t station) const {
  const LineRules::Stage& stage = rules_.stages().at(station);
  Coordinates result(chain_.states.size(), 2);
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    result(i, 0) = static_cast<std::int32_t>(stage.level.get(chain_.states[i]));
    result(i, 1) = static_cast<std::int32_t>(stage.state.get(chain_.states[i]));
  }
  return result;
}

}  // namespace taktline
