#include "markov/tracker.h"

#include <algorithm>

#include "markov/krylov.h"
#include "markov/steady_state.h"

namespace taktline {

Tracker::Tracker(const Generator& generator, Geometry geometry, Interrupt& interrupt)
    : generator_(generator),
      geometry_(std::move(geometry)),
      band_(band_along_longest_axis(generator, geometry_)),
      probabilities_(Vector::Constant(generator.size(), 1.0 / generator.size())) {
  // Krylov iterations grow with the longest axis.
  const double iterations = 6 + static_cast<double>(geometry_.longest());
  if (band_->work() > 25 * iterations * generator.size()) {
    band_.reset();
    wavefronts_.emplace(generator, Turns(), interrupt);
  }
}

const Vector& Tracker::update(double residual, Interrupt& interrupt) {
  if (band_) return probabilities_ = solve_gth(generator_, *band_, interrupt);

  wavefronts_->refresh(generator_);
  Convergence convergence(residual, 0, interrupt);
  convergence.take_first();
  solve_krylov(generator_, *wavefronts_, probabilities_, 300, convergence);
  if (convergence.converged()) {
    probabilities_ = std::move(convergence.best());
    // The smallest probabilities are noise, and a sweep gives them the right proportions.
    generator_.sweep_down(probabilities_);
    if (normalise(probabilities_)) return probabilities_;
  }
  const SolverOptions options{1e-8, 2e8, {Solver::multilevel, Solver::elimination}};
  probabilities_ = solve_steady_state(generator_, geometry_, options, interrupt).probabilities;
  return probabilities_;
}

}  // namespace taktline
