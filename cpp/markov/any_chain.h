#pragma once

#include "markov/assemble.h"
#include "markov/steady_state.h"

// What chains of unknown structure need.
namespace taktline {

// Whether every state leads to this one.
bool all_reach(const Generator& generator, Index state, Interrupt& interrupt);

// One over the least rate. A chain may remember its state for that long.
double slowest_step(const Generator& generator);

// A chain that is given by its transitions, with neighbours numbered close together.
class MatrixChain {
 public:
  MatrixChain(const Outflows& out, Interrupt& interrupt)
      : generator_(transpose({&out, 1}, static_cast<Index>(out.source.size()), interrupt)) {}

  const Generator& generator() const { return generator_; }
  SteadyState solve(SolverOptions options, Interrupt& interrupt) const;

 private:
  Generator generator_;
};

// Uniformization: the sum of weights[k] times x after first + k steps of the chain that jumps at
// `rate`. It stops early once the steps that are left could not move x by `tolerance`.
Vector propagate(const Generator& generator, Vector x, double rate, std::uint64_t first,
                 const Vector& weights, double tolerance, Interrupt& interrupt);

}  // namespace taktline
