#include "markov/krylov.h"

#include <cmath>

#include "runtime/memory.h"

namespace taktline {
namespace {

using Pack = Wavefronts::Pack;

Eigen::Map<Pack> at(double* values, Index place) { return Eigen::Map<Pack>(values + place); }
Eigen::Map<const Pack> at(const double* values, Index place) {
  return Eigen::Map<const Pack>(values + place);
}

// The preconditioned system is (I - L)^-1 (I - L - U) (I - U)^-1 y = 0. Eisenstat (1981) applies it
// in one pass over the matrix: with t = (I - U)^-1 v, the product is t + (I - L)^-1 (v - t).
class Preconditioned {
 public:
  explicit Preconditioned(const Wavefronts& matrix)
      : matrix_(matrix), w_(Vector::Zero(matrix.size())) {}

  void to_probabilities(const double* y, double* x) const {
    matrix_.falling(x, [=](Index i, const Pack& inflow) { at(x, i) = at(y, i) + inflow; });
  }

  Vector from_probabilities(const Vector& x) const {
    Vector y = x;
    matrix_.falling(x.data(), [&](Index i, const Pack& inflow) { at(y.data(), i) -= inflow; });
    return y;
  }

  // Sets `product`, and calls each(place, its pack) so that inner products need no further pass.
  template <class Each>
  void apply(const double* v, double* product, Each&& each) {
    to_probabilities(v, product);
    double* w = w_.data();
    matrix_.rising(w, [&](Index i, const Pack& inflow) {
      const Pack sum = at(v, i) + inflow;
      at(w, i) = sum - at(product, i);
      at(product, i) = sum;
      each(i, sum);
    });
  }

 private:
  const Wavefronts& matrix_;
  Vector w_;
};

// The shadow residual: a short run of numbers without a pattern, repeated, which stays in cache.
class Shadow {
 public:
  Shadow() {
    std::uint64_t state = 0;
    for (double& value : values_) {
      state = state * 6364136223846793005 + 1442695040888963407;
      value = static_cast<std::int32_t>(state >> 32);
    }
  }
  auto operator[](Index place) const { return at(values_, place % kPeriod); }

 private:
  static constexpr Index kPeriod = 1024;
  double values_[kPeriod];
};

}  // namespace

[[gnu::flatten]] void solve_krylov(const Wavefronts& matrix, const Vector& x, int max_iterations,
                                   Convergence& convergence) {
  static const Shadow shadow;
  const Index n = matrix.size();
  Preconditioned system(matrix);
  Vector solution = system.from_probabilities(matrix.gather(x));
  Eigen::MatrixXd work(n, 4);
  prefer_huge_pages(work.data(), work.size() * sizeof(double));
  work.setZero();
  double *y = solution.data(), *r = &work(0, 0), *p = &work(0, 1), *v = &work(0, 2),
         *t = &work(0, 3);

  double rho = 0;
  const auto restart = [&] {
    Pack sum = Pack::Zero();
    system.apply(y, r, [&](Index i, const Pack& value) { sum -= shadow[i] * value; });
    rho = sum.sum();
    work.col(1) = work.col(0) *= -1;
  };
  restart();

  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    Pack shadow_v = Pack::Zero(), tr = shadow_v, tt = shadow_v;
    system.apply(p, v, [&](Index i, const Pack& value) { shadow_v += shadow[i] * value; });
    const double alpha = shadow_v.sum() == 0 ? 0 : rho / shadow_v.sum();
    work.col(0) -= alpha * work.col(2);
    convergence.interrupt().check();
    system.apply(r, t, [&](Index i, const Pack& value) {
      tr += value * at(r, i);
      tt += value * value;
    });
    const double omega = tt.sum() == 0 ? 0 : tr.sum() / tt.sum();

    Pack next_rho = Pack::Zero(), residual = next_rho, weight = next_rho;
    for (Index i = 0; i < n; i += Wavefronts::kPack) {
      const Pack new_y = at(y, i) + alpha * at(p, i) + omega * at(r, i);
      const Pack new_r = at(r, i) - omega * at(t, i);
      at(y, i) = new_y;
      at(r, i) = new_r;
      next_rho += shadow[i] * new_r;
      residual += new_r.abs();
      weight += new_y.abs();
    }
    const double measure = residual.sum() / weight.sum();
    if (!std::isfinite(measure)) return;

    if (convergence.due(measure)) {
      system.to_probabilities(y, t);
      Vector iterate = matrix.scatter(work.col(3));
      if (!normalise(iterate) || convergence.accept(std::move(iterate))) return;
    }
    const double beta = next_rho.sum() / rho * (alpha / omega);
    // The recurrence for r drifts from the true residual by rounding, and must then begin anew.
    if (!std::isnormal(beta) || measure < 1e-16) {
      restart();
      continue;
    }
    work.col(1) = work.col(0) + beta * (work.col(1) - omega * work.col(2));
    rho = next_rho.sum();
  }
}

}  // namespace taktline
