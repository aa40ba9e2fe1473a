#include "markov/steady_state.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "markov/gth.h"
#include "markov/krylov.h"
#include "markov/multilevel.h"

namespace taktline {
namespace {

// Krylov iterations grow in proportion to the longest axis; beyond this, multilevel is cheaper.
constexpr Key kLongAxis = 40;
// An elimination is chosen up to this many multiplications a state, and as a last resort up to
// this many in all.
constexpr double kCheapElimination = 20'000, kAffordableElimination = 1e12;

}  // namespace

SteadyState solve_steady_state(const Generator& generator, const Geometry& geometry,
                               const SolverOptions& options, Interrupt& interrupt) {
  const Index n = generator.size();
  const Key longest = geometry.longest();
  std::optional<Band> band;
  const auto elimination_within = [&](double work) {
    if (!band) band = band_along_longest_axis(generator, geometry);
    return band->work() <= work && band->bytes() <= options.spare_bytes;
  };

  std::vector<Solver> plan = options.solvers;
  if (plan.empty()) {
    plan = {Solver::krylov, Solver::multilevel, Solver::elimination};
    if (longest > kLongAxis) std::swap(plan[0], plan[1]);
    if (n / (longest + 1) < 1000 && elimination_within(kCheapElimination * n)) {
      plan = {Solver::elimination};
    }
  }

  SteadyState result{Vector::Constant(n, 1.0 / n), plan[0], 2, 0, 0};
  Convergence convergence(generator, options.tolerance, geometry.memory, interrupt);
  for (Solver solver : plan) {
    if (solver == Solver::elimination) {
      if (!elimination_within(kAffordableElimination)) continue;
      result.probabilities = solve_gth(generator, *band, interrupt);
      result.solver = solver;
      // Rounding errors add up along the order of elimination.
      result.error = 1e-14 + 4e-16 * n;
      break;
    }
    const bool first = solver == plan[0];
    convergence.restart();
    if (solver == Solver::krylov) {
      solve_krylov(Wavefronts(generator, true, interrupt), result.probabilities, first ? 250 : 2000,
                   convergence);
    } else {
      solve_multilevel(generator, geometry, result.probabilities, 500, convergence);
    }
    if (convergence.error() < result.error) {
      result.probabilities = convergence.best();
      result.solver = solver;
      result.error = convergence.error();
    }
    if (convergence.converged()) break;
  }

  const auto balance = generator.balance(result.probabilities);
  result.residual = n == 1 ? 0 : balance.residual / balance.flow;
  result.iterations = convergence.iterations();
  return result;
}

}  // namespace taktline
