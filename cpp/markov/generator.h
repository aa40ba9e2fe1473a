#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <span>
#include <vector>

namespace taktline {

using Vector = Eigen::VectorXd;
using Index = std::uint32_t;

// Transitions in compressed rows, grouped by the state they lead to.
struct Inflows {
  std::vector<Index> start;  // one more than there are states
  std::vector<Index> source;
  std::vector<double> rate;

  std::span<const Index> sources(Index state) const {
    return {source.data() + start[state], source.data() + start[state + 1]};
  }

  // The probability flow into `state` under the weights x.
  double flow(Index state, const double* x) const {
    double sum = 0;
    for (Index e = start[state], end = start[state + 1]; e < end; ++e)
      sum += rate[e] * x[source[e]];
    return sum;
  }

  // The same from the highest source down. A sweep adds the value it has just found last.
  double flow_backwards(Index state, const double* x) const {
    double sum = 0;
    for (Index e = start[state + 1], end = start[state]; e-- > end;) sum += rate[e] * x[source[e]];
    return sum;
  }
};

// The generator of a continuous-time Markov chain, split for Gauss-Seidel sweeps. A transition may
// be listed more than once, and none leads from a state to itself.
struct Generator {
  Inflows lower;   // from states with lower numbers
  Inflows upper;   // from states with higher numbers
  Vector holding;  // the mean stay in each state

  Index size() const { return static_cast<Index>(lower.start.size() - 1); }
  std::size_t transitions() const { return lower.rate.size() + upper.rate.size(); }

  // Calls visit(from, to, rate) for every transition.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (const Inflows* half : {&lower, &upper}) {
      for (Index to = 0; to < size(); ++to) {
        for (Index e = half->start[to]; e < half->start[to + 1]; ++e) {
          visit(half->source[e], to, half->rate[e]);
        }
      }
    }
  }

  // To be called once the rates are set or changed.
  void update_holding();

  // One Gauss-Seidel pass over the balance equations, by rising or by falling state number.
  void sweep_up(Vector& x) const;
  void sweep_down(Vector& x) const;

  // The sum over all states of |inflow - outflow|, and the sum of the outflows.
  struct Balance {
    double residual;
    double flow;
  };
  Balance balance(const Vector& x) const;

  // Also calls visit(state, lacking) with what each weight lacks to balance its inflow.
  template <class Visit>
  Balance balance(const Vector& x, Visit&& visit) const {
    Balance sum{0, 0};
    for (Index i = 0, n = size(); i < n; ++i) {
      const double outflow = x[i] / holding[i];
      const double excess = lower.flow(i, x.data()) + upper.flow(i, x.data()) - outflow;
      sum.residual += std::abs(excess);
      sum.flow += std::abs(outflow);
      visit(i, excess * holding[i]);
    }
    return sum;
  }
};

// Iterative solvers keep every probability above this, so that products do not underflow.
constexpr double kLeastProbability = 1e-140;

// Scales x to sum 1 and lifts it to kLeastProbability. False if x holds no distribution.
bool normalise(Vector& x);

}  // namespace taktline
