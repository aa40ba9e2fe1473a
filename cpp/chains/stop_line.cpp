#include "chains/stop_line.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace taktline {
namespace {

void pass_on(const PartTimes& waits, double own_period, double period, StopLine::Table& to,
             int machine) {
  const double total = std::accumulate(waits.begin(), waits.end(), 0.0);
  const double stretch =
      period > 0 && total > 0 ? std::clamp(1 + (period - own_period) / total, 0.5, 2.0) : 1;
  for (int k = 0; k < to.cols(); ++k) to(machine, k) = stretch * waits[k];
}

}  // namespace

StopLine::StopLine(const Eigen::VectorXd& rates, const Table& times, const Eigen::VectorXd& sizes)
    : kinds{static_cast<int>(rates.size()), {}},
      own(times),
      starved(Table::Zero(own.rows(), own.cols())),
      blocked(starved),
      capacities(sizes),
      periods(Eigen::VectorXd::Zero(sizes.size())),
      fills(periods) {
  if (kinds.count > kMostStopKinds || own.cols() != 1 + kinds.count ||
      own.rows() != 1 + sizes.size())
    throw std::invalid_argument("the times do not fit the kinds of stop and the buffers");
  std::copy_n(rates.data(), kinds.count, kinds.rates.begin());
}

// The share of the variance of the pair's downtime that comes from other machines, times the share
// of the time that is free of their stops.
double StopLine::passed_on(int pair) const {
  double waiting = 0, theirs = 0, ours = 0;
  for (int k = 1; k <= kinds.count; ++k) {
    const double wait = starved(pair, k) + blocked(pair + 1, k);
    waiting += wait;
    theirs += wait / kinds.rates[k - 1];
    ours += (own(pair, k) + own(pair + 1, k)) / kinds.rates[k - 1];
  }
  if (theirs == 0) return 0;
  const double period = (own.row(pair) + starved.row(pair) + blocked.row(pair)).sum();
  return theirs / (ours + theirs) * std::max(0.0, 1 - waiting / period);
}

StopPair StopLine::solve(int pair) {
  PartTimes first{}, second{};
  for (int k = 0; k < own.cols(); ++k) {
    first[k] = own(pair, k) + starved(pair, k);
    second[k] = own(pair + 1, k) + blocked(pair + 1, k);
  }
  const double capacity = capacities[pair] / (1 + bunching * passed_on(pair));
  const StopPair solved = solve_stop_pair(kinds, first, second, capacity);
  periods[pair] = solved.period;
  fills[pair] = capacity > 0 ? solved.level / capacity : 0;
  return solved;
}

void StopLine::propagate_starvation(int first, int end, double period) {
  for (int pair = first; pair < end; ++pair) {
    const StopPair solved = solve(pair);
    pass_on(solved.starved, solved.period, period, starved, pair + 1);
  }
}

void StopLine::propagate_blocking(int first, int end, double period) {
  for (int pair = end - 1; pair >= first; --pair) {
    const StopPair solved = solve(pair);
    pass_on(solved.blocked, solved.period, period, blocked, pair);
  }
}

}  // namespace taktline
