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
// Single precision pays from so many states on, where the matrix outgrows the cache.
constexpr Index kLeastSingle = 10'000;

bool is_stiff(const Generator& generator, const Geometry& geometry) {
  return geometry.memory > 1e4 * generator.holding.minCoeff();
}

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

  SteadyState result{Vector::Constant(n, 1.0 / n), plan[0], 2, -1, 0};
  Convergence convergence(options.tolerance, geometry.memory, interrupt);
  // Runs an iterative solver from the best answer so far. True if it reaches the tolerance.
  const auto reaches = [&](Solver solver, auto&& iterate) {
    convergence.restart(solver == Solver::krylov ? 0.05 : 1);
    iterate(result.probabilities);
    if (convergence.error() < result.error) {
      result = {convergence.best(), solver, convergence.error(), convergence.residual(), 0};
    }
    return convergence.converged();
  };
  const auto krylov = [&]<class Real>(Real, int iterations) {
    return reaches(Solver::krylov, [&](const Vector& x) {
      const Wavefronts<Real> matrix(generator, geometry.turns(), interrupt);
      solve_krylov(generator, matrix, x, iterations, convergence);
    });
  };
  const auto multilevel = [&](const Vector& x) {
    solve_multilevel(generator, geometry, x, 500, convergence);
  };

  for (Solver solver : plan) {
    if (solver == Solver::multilevel) {
      if (reaches(solver, multilevel)) break;
    } else if (solver == Solver::krylov) {
      const bool first = solver == plan[0];
      if (first && n >= kLeastSingle && !is_stiff(generator, geometry) && krylov(0.f, 250)) break;
      if (krylov(0., first ? 250 : 2000)) break;
    } else if (elimination_within(kAffordableElimination)) {
      // Rounding errors add up along the order of elimination.
      result = {solve_gth(generator, *band, interrupt), solver, 1e-14 + 4e-16 * n, -1, 0};
      break;
    }
  }

  if (result.residual < 0) {
    const auto balance = generator.balance(result.probabilities);
    result.residual = n == 1 ? 0 : balance.residual / balance.flow;
  }
  result.iterations = convergence.iterations();
  return result;
}

}  // namespace taktline
