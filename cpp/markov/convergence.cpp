#include "markov/convergence.h"

#include <algorithm>

namespace taktline {
namespace {

// A residual below this share of the total flow is rounding noise.
constexpr double kNoise = 1e-15;

}  // namespace

Convergence::Convergence(double tolerance, double memory, Interrupt& interrupt)
    : interrupt_(interrupt),
      tolerance_(tolerance),
      memory_(memory),
      first_due_(tolerance),
      next_due_(first_due_) {}

bool Convergence::due(double measure) {
  interrupt_.check();
  ++iterations_;
  if (measure > next_due_) return false;
  next_due_ = std::max(measure / 10, kNoise);
  return true;
}

bool Convergence::accept(Vector x, Generator::Balance balance) {
  const auto [residual, flow] = balance;
  const bool at_noise = residual <= kNoise * flow;
  if (!(residual < residual_ / 4 || at_noise)) return false;

  const bool first = best_.size() == 0;
  if (!first) error_ = std::min(2.0, (x - best_).lpNorm<1>() + memory_ * residual + 1e-13);
  best_ = std::move(x);
  residual_ = residual;
  flow_ = flow;
  converged_ = error_ <= tolerance_;
  return converged_ || (at_noise && !first);
}

}  // namespace taktline
