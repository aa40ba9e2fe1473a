#include "chains/slotted_chain.h"

#include <algorithm>
#include <utility>

namespace taktline {

SlottedRules::SlottedRules(SlottedSpec line) : line_(std::move(line)) {
  for (const SlottedMachineSpec& machine : line_.machines) {
    capacities_.insert(capacities_.end(), machine.places.begin(), machine.places.end());
  }
  std::vector<Key> largest = capacities_;
  for (const SlottedMachineSpec& machine : line_.machines) largest.push_back(machine.repair.size());
  fields_ = pack_fields(largest);
}

Geometry SlottedRules::geometry(const std::vector<Key>& states) const {
  Geometry geometry{.axes = {fields_.begin(), fields_.begin() + capacities_.size()},
                    .extents = capacities_,
                    .positions = [&states] { return states; }};
  for (const SlottedMachineSpec& machine : line_.machines) {
    for (const double repair : machine.repair) {
      geometry.memory = std::max(geometry.memory, 1 / repair);
    }
  }
  return geometry;
}

void SlottedRules::add_totals(Key key, double probability, double* row) const {
  row[0] += probability;
  for (std::size_t i = 0; i <= line_.last(); ++i) {
    auto idle = SlottedSpec::kStarved;
    for (std::size_t k = 0; k < line_.products(); ++k) {
      if (supplied(i, k, key)) idle = SlottedSpec::kBlocked;
      if (i < line_.last()) row[line_.level_column(i, k)] += probability * level(i, k).get(key);
    }
    const auto work = [&](std::size_t k, double chance) {
      row[line_.state_column(i, SlottedSpec::kWorking)] += probability * chance;
      if (i == line_.last()) row[line_.output_column(k)] += probability * chance;
    };
    outcomes(i, key, work, [&](Key mode, double chance) {
      row[line_.state_column(i, mode ? SlottedSpec::kDown : idle)] += probability * chance;
    });
  }
}

SlottedChain::SlottedChain(const SlottedSpec& line, Interrupt& interrupt)
    : rules_(line), chain_(assemble(rules_, interrupt)) {}

SteadyState SlottedChain::solve(const SolverOptions& options, Interrupt& interrupt) const {
  return solve_steady_state(chain_.generator, rules_.geometry(chain_.states), options, interrupt);
}

std::vector<double> SlottedChain::means(const SteadyState& steady, Interrupt& interrupt) const {
  std::vector<double> row(rules_.line().columns(), 0.0);
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    if (i % 4096 == 0) interrupt.check();
    rules_.add_totals(chain_.states[i], steady.probabilities[i], row.data());
  }
  return row;
}

}  // namespace taktline
