#pragma once

#include <vector>

#include "chains/slotted_spec.h"
#include "markov/assemble.h"
#include "markov/steady_state.h"

namespace taktline {

// The steps of a slotted line from the end of one slot to the end of the next. Read as rates, their
// probabilities P make the generator P - I, which has the same steady state.
class SlottedRules {
 public:
  explicit SlottedRules(SlottedSpec line);

  const SlottedSpec& line() const { return line_; }
  Key initial() const { return 0; }

  // The result refers to `states`.
  Geometry geometry(const std::vector<Key>& states) const;

  template <class Emit>
  void transitions(Key key, Emit&& emit) const {
    combine(0, key, key, 1, emit);
  }

  // Adds what the slot after this state is expected to bring to a row of totals.
  void add_totals(Key key, double probability, double* row) const;

 private:
  const Field& level(std::size_t buffer, std::size_t product) const {
    return fields_[buffer * line_.products() + product];
  }
  // 0 if the machine is up, and otherwise the number of its failure mode from 1.
  const Field& status(std::size_t machine) const { return level(line_.last(), machine); }

  bool supplied(std::size_t machine, std::size_t product, Key key) const {
    return machine == 0 || level(machine - 1, product).get(key) > 0;
  }
  bool feasible(std::size_t machine, std::size_t product, Key key) const {
    return supplied(machine, product, key) &&
           (machine == line_.last() ||
            level(machine, product).get(key) < line_.machines[machine].places[product]);
  }

  // Calls work(product, chance) and stop(status, chance) for all that a machine may do in a slot.
  // It stops with a status of 0 if it is idle.
  template <class Work, class Stop>
  void outcomes(std::size_t i, Key key, Work&& work, Stop&& stop) const {
    const SlottedMachineSpec& machine = line_.machines[i];
    double offered = 0, up = 1;
    for (std::size_t k = 0; k < machine.mix.size(); ++k) {
      if (feasible(i, k, key)) offered += machine.mix[k];
    }
    if (offered == 0) return stop(0, 1);
    if (const Key mode = status(i).get(key)) {
      up = machine.repair[mode - 1];
      stop(mode, 1 - up);
    } else {
      for (Key j = 0; j < machine.failure.size(); ++j) {
        stop(j + 1, machine.failure[j]);
        up -= machine.failure[j];
      }
    }
    for (std::size_t k = 0; k < machine.mix.size(); ++k) {
      if (feasible(i, k, key)) work(k, up * machine.mix[k] / offered);
    }
  }

  // All machines decide on `key`; `next` holds the doings of those before machine i.
  template <class Emit>
  void combine(std::size_t i, Key key, Key next, double chance, Emit& emit) const {
    if (!(chance > 0)) return;
    if (i > line_.last()) return emit(next, chance);
    const auto work = [&](std::size_t k, double own) {
      Key moved = status(i).with(next, 0);
      if (i > 0) moved -= level(i - 1, k).one();
      if (i < line_.last()) moved += level(i, k).one();
      combine(i + 1, key, moved, chance * own, emit);
    };
    outcomes(i, key, work, [&](Key mode, double own) {
      combine(i + 1, key, status(i).with(next, mode), chance * own, emit);
    });
  }

  SlottedSpec line_;
  std::vector<Key> capacities_;
  std::vector<Field> fields_;  // the levels, and then the statuses
};

// The Markov chain of a slotted line, from an empty start.
class SlottedChain {
 public:
  SlottedChain(const SlottedSpec& line, Interrupt& interrupt);

  const Generator& generator() const { return chain_.generator; }
  SteadyState solve(const SolverOptions& options, Interrupt& interrupt) const;

  // The row of totals of a mean slot.
  std::vector<double> means(const SteadyState& steady, Interrupt& interrupt) const;

 private:
  SlottedRules rules_;
  Chain chain_;
};

}  // namespace taktline
