#include "markov/any_chain.h"

#include <numeric>

#include "markov/gth.h"

namespace taktline {

bool all_reach(const Generator& generator, Index state, Interrupt& interrupt) {
  // Two passes in order mark most states at little cost. The rest are followed one by one.
  enum Mark : char { kUnseen, kSeen, kFollowed };
  const Index n = generator.size();
  std::vector<Mark> marks(n, kUnseen);
  std::vector<Index> open;
  marks[state] = kSeen;
  std::size_t followed = 0;
  const auto follow = [&](Index to, bool keep) {
    if (marks[to] != kSeen) return;
    marks[to] = kFollowed;
    if (++followed % 65536 == 0) interrupt.check();
    for (const Inflows* half : {&generator.lower, &generator.upper}) {
      for (Index e = half->start[to]; e < half->start[to + 1]; ++e) {
        if (marks[half->source[e]] != kUnseen) continue;
        marks[half->source[e]] = kSeen;
        if (keep) open.push_back(half->source[e]);
      }
    }
  };
  for (Index to = 0; to < n; ++to) follow(to, false);
  for (Index to = n; to-- > 0;) follow(to, false);
  for (Index to = 0; to < n; ++to) {
    for (follow(to, true); !open.empty();) {
      const Index next = open.back();
      open.pop_back();
      follow(next, true);
    }
  }
  return followed == n;
}

double slowest_step(const Generator& generator) {
  double least = INFINITY;
  for (const Inflows* half : {&generator.lower, &generator.upper}) {
    for (double rate : half->rate) least = std::min(least, rate);
  }
  return 1 / least;
}

// Runs of states as long as the bandwidth are the levels of one axis.
SteadyState MatrixChain::solve(SolverOptions options, Interrupt& interrupt) const {
  const Index n = generator_.size();
  Index width = 1;
  generator_.for_each([&](Index from, Index to, double) {
    width = std::max(width, std::max(from, to) - std::min(from, to));
  });
  const std::vector<Key> extents{(n - 1) / width, width - Key{1}};
  const std::vector<Field> axes = pack_fields(extents);
  const auto positions = [&] {
    std::vector<Key> keys(n);
    for (Index i = 0; i < n; ++i) keys[i] = axes[1].with(axes[0].with(0, i / width), i % width);
    return keys;
  };
  const Geometry geometry{{axes[0]}, {extents[0]}, positions, slowest_step(generator_)};
  const Band band = band_along_longest_axis(generator_, geometry);
  options.solvers = {Solver::krylov, Solver::elimination, Solver::multilevel};
  if (band.work() < 2e9) options.solvers.insert(options.solvers.begin(), Solver::elimination);
  return solve_steady_state(generator_, geometry, options, interrupt);
}

Vector propagate(const Generator& generator, Vector x, double rate, std::uint64_t first,
                 const Vector& weights, double tolerance, Interrupt& interrupt) {
  const Index n = generator.size();
  const std::uint64_t end = first + weights.size(), between_checks = 1 + 100'000 / n;
  Vector sum = Vector::Zero(n), next(n);
  double weight_left = 1;
  for (std::uint64_t step = 0; step < end; ++step) {
    if (step % between_checks == 0) interrupt.check();
    if (step >= first) {
      sum += weights[step - first] * x;
      weight_left -= weights[step - first];
    }
    double moved = 0;
    for (Index i = 0; i < n; ++i) {
      const double inflow = generator.lower.flow(i, x.data()) + generator.upper.flow(i, x.data());
      next[i] = x[i] + (inflow - x[i] / generator.holding[i]) / rate;
      moved += std::abs(next[i] - x[i]);
    }
    x.swap(next);
    // No later step moves x more than this one did.
    if (moved * static_cast<double>(end - step) < tolerance) break;
  }
  return sum + std::max(0.0, weight_left) * x;
}

}  // namespace taktline
