#include "markov/krylov.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runtime/memory.h"
#include "runtime/subnormals.h"

namespace taktline {
namespace {

// BiCGSTAB in `Real` for a correction y to the weights x, which are in double precision.
//
// The preconditioned system is (I - L)^-1 (I - L - U) (x + (I - U)^-1 y) = 0. Eisenstat (1981)
// applies it in one pass over the matrix: with t = (I - U)^-1 v, it is t + (I - L)^-1 (v - t).
// That leaves the rows before the head of the matrix as they are. So once they are solved, the
// search goes on in the others alone, which are few in a chain with turns.
//
// The recurrence for the residual drifts from the truth by rounding. So now and then the correction
// is moved into x and the residual is computed anew, while the search direction is kept (Sleijpen
// and van der Vorst, 1996). The answer is then as accurate in single precision as in double.
template <class Real>
class Krylov {
 public:
  Krylov(const Generator& generator, const Wavefronts<Real>& matrix, const Vector& start)
      : generator_(generator), matrix_(matrix), x_(start), head_(matrix.head()) {
    const std::size_t all = matrix.size(), searched = all - head_;
    resize_large(work_, 2 * all + 4 * searched);
    y_ = work_.data();
    u_ = y_ + all;
    Real* next = u_ + all - head_;  // these too are addressed by place
    for (Real** vector : {&r_, &p_, &v_, &t_}) *vector = std::exchange(next, next + searched);
  }

  void run(int max_iterations, Convergence& convergence) {
    recompute_residual();
    double peak = norm_;
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      first_half();
      convergence.interrupt().check();
      second_half();
      if (!std::isfinite(norm_)) return;
      peak = std::max(peak, norm_);

      const bool due = convergence.due(norm_ / (kScale * weight_));
      if (!due && norm_ > kTrustedFall * peak) continue;
      const double believed = norm_;
      correct();
      const auto balance = recompute_residual();
      peak = norm_;
      if (due) {
        Vector iterate = x_;
        if (!normalise(iterate) || convergence.accept(std::move(iterate), balance)) return;
      }
      if (norm_ > 10 * believed) {
        // Unless it is rounding in x, the chain is too stiff for this precision.
        if (kSingle && norm_ > 1e-14 * kScale * weight_) return;
        omega_ = 0;
      }
    }
  }

 private:
  using Pack = typename Wavefronts<Real>::Pack;
  static constexpr Index kPack = Wavefronts<Real>::kPack, kPeriod = 1024;
  static constexpr bool kSingle = sizeof(Real) < sizeof(double);
  static constexpr double kTrustedFall = kSingle ? 1e-4 : 1e-12;
  // Of the correction and the residual, so that their squares stay within the range of a float.
  static constexpr double kScale = 0x1p40;

  // A long sum, which is carried over into double precision before it loses its digits.
  class Sum {
   public:
    void add(Index place, const Pack& values) {
      recent_ += values;
      if (place % kPeriod == 0) earlier_ += std::exchange(recent_, Pack::Zero()).sum();
    }
    double total() const { return earlier_ + recent_.sum(); }

   private:
    Pack recent_ = Pack::Zero();
    double earlier_ = 0;
  };

  // The shadow residual: a short run of numbers without a pattern, repeated, which stays in cache.
  static inline const std::array<Real, kPeriod> shadow_ = [] {
    std::array<Real, kPeriod> values;
    std::uint64_t state = 0;
    for (Real& value : values) {
      state = state * 6364136223846793005 + 1442695040888963407;
      value = static_cast<Real>(static_cast<std::int32_t>(state >> 32) * 0x1p-31);
    }
    return values;
  }();

  static auto at(Real* values, Index place) { return Eigen::Map<Pack>(values + place); }
  static auto shadow(Index place) { return Eigen::Map<const Pack>(&shadow_[place % kPeriod]); }
  static double quotient(double a, double b) { return b == 0 ? 0 : a / b; }

  // Sets v to renewed(place) and `product` to the system times that, and calls visit(place, its
  // pack). Both save a pass over the vectors.
  template <class Renewed, class Visit>
  void apply(Real* v, Real* product, Renewed renewed, Visit&& visit) {
    Real* u = u_;  // first t, and then t less the product
    matrix_.falling(head_, matrix_.size(), u, [=](Index i, const Pack& inflow) {
      const Pack value = renewed(i);
      at(v, i) = value;
      at(u, i) = value + inflow;
    });
    matrix_.falling(0, head_, u, [=](Index i, const Pack& inflow) { at(u, i) = inflow; });
    matrix_.rising(u, [=, &visit](Index i, const Pack& inflow) {
      const Pack value = at(v, i) - inflow;
      at(u, i) -= value;
      at(product, i) = value;
      visit(i, value);
    });
  }

  [[gnu::flatten]] void first_half() {
    const WithoutSubnormals guard;
    const auto ratio = static_cast<Real>(rho_ / std::exchange(last_rho_, rho_) * (alpha_ / omega_));
    const Real beta = std::isnormal(ratio) ? ratio : 0, omega = static_cast<Real>(omega_);
    Sum product;
    apply(
        p_, v_,
        [=, r = r_, p = p_, v = v_](Index i) -> Pack {
          return at(r, i) + beta * (at(p, i) - omega * at(v, i));
        },
        [&](Index i, const Pack& v) { product.add(i, shadow(i) * v); });
    alpha_ = quotient(rho_, product.total());
  }

  [[gnu::flatten]] void second_half() {
    const WithoutSubnormals guard;
    Real *y = y_, *r = r_, *p = p_, *v = v_, *t = t_;
    const auto alpha = static_cast<Real>(alpha_);
    Sum tr, tt;
    apply(
        r, t, [=](Index i) -> Pack { return at(r, i) - alpha * at(v, i); },
        [&](Index i, const Pack& value) {
          tr.add(i, value * at(r, i));
          tt.add(i, value * value);
        });
    const auto omega = static_cast<Real>(omega_ = quotient(tr.total(), tt.total()));
    measure_residual([=](Index i) -> Pack {
      at(y, i) += alpha * at(p, i) + omega * at(r, i);
      return at(r, i) -= omega * at(t, i);
    });
  }

  template <class Residual>
  void measure_residual(Residual residual) {
    Sum product, norm;
    for (Index i = head_, n = matrix_.size(); i < n; i += kPack) {
      const Pack value = residual(i);
      product.add(i, shadow(i) * value);
      norm.add(i, value.abs());
    }
    rho_ = product.total();
    norm_ = norm.total();
  }

  [[gnu::flatten]] void correct() {
    const WithoutSubnormals guard;
    matrix_.falling(0, matrix_.size(), y_,
                    [y = y_](Index i, const Pack& inflow) { at(y, i) += inflow; });
    for (Index state = 0; state < x_.size(); ++state) {
      x_[state] += y_[matrix_.place_of(state)] * (1 / kScale);
    }
    std::fill_n(y_, matrix_.size(), 0);
  }

  // Returns the balance of x, scaled to a distribution.
  [[gnu::flatten]] Generator::Balance recompute_residual() {
    const WithoutSubnormals guard;
    weight_ = x_.lpNorm<1>();
    const auto balance = generator_.balance(x_, [&](Index state, double lacking) {
      y_[matrix_.place_of(state)] = static_cast<Real>(lacking * kScale);
    });
    Real *y = y_, *u = u_, *r = r_;
    std::fill(u + head_, u + matrix_.size(), 0);
    matrix_.falling(0, head_, u,
                    [=](Index i, const Pack& inflow) { at(u, i) = at(y, i) + inflow; });
    matrix_.rising(u, [=](Index i, const Pack& inflow) { at(u, i) = at(y, i) + inflow; });
    std::fill(y + head_, y + matrix_.size(), 0);
    measure_residual([=](Index i) -> Pack { return at(r, i) = at(u, i); });
    return {balance.residual / weight_, balance.flow / weight_};
  }

  const Generator& generator_;
  const Wavefronts<Real>& matrix_;
  Vector x_;
  Index head_;
  std::vector<Real> work_;
  Real *y_, *u_, *r_, *p_, *v_, *t_;
  double weight_ = 0, norm_ = 0;  // of x and of the residual
  double rho_ = 0, last_rho_ = 0, alpha_ = 0;
  double omega_ = 0;  // zero begins the search anew
};

}  // namespace

template <class Real>
void solve_krylov(const Generator& generator, const Wavefronts<Real>& matrix, const Vector& x,
                  int max_iterations, Convergence& convergence) {
  Krylov<Real>(generator, matrix, x).run(max_iterations, convergence);
}

template void solve_krylov(const Generator&, const Wavefronts<float>&, const Vector&, int,
                           Convergence&);
template void solve_krylov(const Generator&, const Wavefronts<double>&, const Vector&, int,
                           Convergence&);

}  // namespace taktline
