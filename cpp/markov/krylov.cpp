#include "markov/krylov.h"

#include <cmath>

namespace taktline {
namespace {

// With the balance equations divided by their outflow rates, (I - L - U) x = 0, the preconditioned
// system is (I - L)^-1 (I - L - U) (I - U)^-1 y = 0. Eisenstat (1981) applies it in one pass over
// the matrix: with t = (I - U)^-1 v, the product is t + (I - L)^-1 (v - t).
class Preconditioned {
 public:
  explicit Preconditioned(const Generator& generator) : g_(generator), w_(generator.size()) {}

  void to_probabilities(const Vector& y, Vector& x) const {
    double* p = x.data();
    for (Index i = g_.size(); i-- > 0;) p[i] = y[i] + g_.holding[i] * g_.upper.flow(i, p);
  }

  void from_probabilities(Vector& x) const {
    for (Index i = 0; i < g_.size(); ++i) x[i] -= g_.holding[i] * g_.upper.flow(i, x.data());
  }

  // Sets `product`, and calls each(i, product[i]) so that inner products need no further pass.
  template <class Each>
  void apply(const Vector& v, Vector& product, Each&& each) {
    to_probabilities(v, product);
    double* w = w_.data();
    for (Index i = 0, n = g_.size(); i < n; ++i) {
      w[i] = v[i] - product[i] + g_.holding[i] * g_.lower.flow(i, w);
      each(i, product[i] += w[i]);
    }
  }

 private:
  const Generator& g_;
  Vector w_;
};

// The shadow residual: fixed signs without a pattern, which cost no memory.
double shadow(Index i) {
  Index h = i * 0x9e3779b1u;
  h = (h ^ (h >> 15)) * 0x85ebca6bu;
  return static_cast<std::int32_t>(h);
}

}  // namespace

void solve_krylov(const Generator& generator, Vector y, int max_iterations,
                  Convergence& convergence) {
  const Index n = generator.size();
  Preconditioned system(generator);
  system.from_probabilities(y);
  Vector r(n), p(n), v(n), t(n);

  double rho = 0;
  const auto restart = [&] {
    rho = 0;
    system.apply(y, r, [&](Index i, double value) { rho -= shadow(i) * value; });
    r = -r;
    p = r;
  };
  restart();

  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    double shadow_v = 0, ts = 0, tt = 0;
    system.apply(p, v, [&](Index i, double value) { shadow_v += shadow(i) * value; });
    const double alpha = shadow_v == 0 ? 0 : rho / shadow_v;
    r -= alpha * v;
    convergence.interrupt().check();
    system.apply(r, t, [&](Index i, double value) {
      ts += value * r[i];
      tt += value * value;
    });
    const double omega = tt == 0 ? 0 : ts / tt;

    double next_rho = 0, residual = 0, weight = 0;
    for (Index i = 0; i < n; ++i) {
      y[i] += alpha * p[i] + omega * r[i];
      r[i] -= omega * t[i];
      next_rho += shadow(i) * r[i];
      residual += std::abs(r[i]);
      weight += std::abs(y[i]);
    }
    if (!std::isfinite(residual / weight)) return;

    if (convergence.due(residual / weight)) {
      system.to_probabilities(y, t);
      if (!normalise(t) || convergence.accept(t)) return;
    }
    const double beta = next_rho / rho * (alpha / omega);
    // The recurrence for r drifts from the true residual by rounding, and must then begin anew.
    if (!std::isnormal(beta) || residual < 1e-16 * weight) {
      restart();
      continue;
    }
    p = r + beta * (p - omega * v);
    rho = next_rho;
  }
}

}  // namespace taktline
