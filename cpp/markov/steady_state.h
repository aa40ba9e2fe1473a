#pragma once

#include <string>
#include <vector>

#include "markov/generator.h"
#include "markov/geometry.h"
#include "runtime/interrupt.h"

namespace taktline {

enum class Solver { elimination, krylov, multilevel };

struct SolverOptions {
  double tolerance = 1e-8;      // for the estimated error
  double spare_bytes = 0;       // that an elimination may take
  std::vector<Solver> solvers;  // to try in turn; if empty, all, the most promising first
};

struct SteadyState {
  Vector probabilities;
  Solver solver;
  double error;     // an estimate, summed over the states
  double residual;  // |inflow - outflow| summed over the states, as a share of all flow
  int iterations;
};

// Chooses a solver by the chain's structure, and falls back on the others. If none reaches the
// tolerance, the best answer comes back with its larger error.
SteadyState solve_steady_state(const Generator& generator, const Geometry& geometry,
                               const SolverOptions& options, Interrupt& interrupt);

}  // namespace taktline
