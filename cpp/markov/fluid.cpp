#include "markov/fluid.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace taktline {
namespace {

using dense::Column;
using dense::Matrix;
using dense::product;
using dense::Row;
using Size = Eigen::Index;
using States = std::vector<Size>;

constexpr double kThin = 0.125;        // jumps expected in crossing the first layer, at most
constexpr int kTerms = 13;             // of the series for that layer
constexpr double kOutOfReach = 1e-30;  // the chance to cross a layer that counts as endless
constexpr int kMostDoublings = 400;    // far beyond any buffer that a model can have

template <class Test>
States where(const Column& drifts, Test test) {
  States states;
  for (Size i = 0; i < drifts.size(); ++i)
    if (test(drifts[i])) states.push_back(i);
  return states;
}

States joined(States first, const States& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Matrix part(const Matrix& whole, const States& rows, const States& columns) {
  Matrix result(rows.size(), columns.size());
  for (Size j = 0; j < result.cols(); ++j)
    for (Size i = 0; i < result.rows(); ++i) result(i, j) = whole(rows[i], columns[j]);
  return result;
}

// What becomes of a level that enters a layer: from below in one of the rising states, which come
// first, or from above in a falling one. Rows are the states of entry.
struct Layer {
  // `jumps` are the rates among the states for each unit of distance that the level travels.
  Layer(const Matrix& jumps, Size rising, double height, Interrupt& interrupt);
  void stack_on_itself(Interrupt& interrupt);

  Size rising;
  double height;
  Matrix through, back;  // the chances to leave in each state, on the far side and on the near one
  Matrix travel;         // the distance covered in each state until then
  Matrix moment;         // the same, weighted by the level
};

Layer::Layer(const Matrix& jumps, Size rising_states, double thickness, Interrupt& interrupt)
    : rising(rising_states), height(thickness) {
  const Size n = jumps.rows(), falling = n - rising;
  // The rates at which a level is crossed change with its height x as exp(slope x / height).
  Matrix slope = height * jumps;
  slope.diagonal() -= Column(slope.rowwise().sum());
  slope.rightCols(falling) *= -1;
  Matrix term = Matrix::Identity(n, n), top = term, integral = term, weighted = term / 2;
  for (int k = 1; k <= kTerms; ++k) {
    term = product(term, slope, interrupt) / k;
    top += term;
    integral += term / (k + 1);
    weighted += term / (k + 2);
  }
  const Matrix corner = top.bottomRightCorner(falling, falling);
  const Matrix inverse = dense::sojourn_times(-corner, corner.rowwise().sum(), interrupt);
  Matrix bottom = Matrix::Identity(n, n);
  bottom.bottomRightCorner(falling, falling) = inverse;
  bottom.topRightCorner(rising, falling) =
      -product(top.topRightCorner(rising, falling), inverse, interrupt);

  back = product(bottom, top, interrupt);
  back.rightCols(falling) = bottom.rightCols(falling);
  back = back.cwiseMax(0);
  through = Matrix::Zero(n, n);
  through.topLeftCorner(rising, rising).swap(back.topLeftCorner(rising, rising));
  through.bottomRightCorner(falling, falling).swap(back.bottomRightCorner(falling, falling));
  travel = height * product(bottom, integral, interrupt);
  moment = height * height * product(bottom, weighted, interrupt);
}

void Layer::stack_on_itself(Interrupt& interrupt) {
  const Size falling = through.rows() - rising;
  // Crossings of the seam: a rising one enters the upper half, and a falling one the lower.
  const Matrix crossings =
      product(through, dense::sojourn_times(back, through.rowwise().sum(), interrupt), interrupt);
  Matrix from_seam = moment;
  from_seam.topRows(rising) += height * travel.topRows(rising);
  moment.bottomRows(falling) += height * travel.bottomRows(falling);
  moment += product(crossings, from_seam, interrupt);
  travel += product(crossings, travel, interrupt);

  through = product(crossings, through, interrupt);
  back.topRightCorner(rising, falling) += through.topRightCorner(rising, falling);
  back.bottomLeftCorner(falling, rising) += through.bottomLeftCorner(falling, rising);
  through.topRightCorner(rising, falling).setZero();
  through.bottomLeftCorner(falling, rising).setZero();
  height *= 2;
}

Layer whole_buffer(const Matrix& jumps, Size rising, double capacity, Interrupt& interrupt) {
  const double most = jumps.rowwise().sum().maxCoeff();
  if (std::isinf(capacity)) {
    Layer layer(jumps, rising, most > 0 ? kThin / most : 1, interrupt);
    for (int k = 0; k < kMostDoublings && layer.through.topRows(rising).sum() > kOutOfReach; ++k)
      layer.stack_on_itself(interrupt);
    return layer;
  }
  int doublings = 0;
  for (; capacity * most > kThin && doublings < kMostDoublings; capacity /= 2) ++doublings;
  Layer layer(jumps, rising, capacity, interrupt);
  while (doublings-- > 0) layer.stack_on_itself(interrupt);
  return layer;
}

// With rates of at most 1, and for a level that moves and stays finite.
FluidSolution solve_scaled(const FluidQueue& queue, Interrupt& interrupt) {
  const Column& drifts = queue.drifts;
  const States rising = where(drifts, [](double drift) { return drift > 0; });
  const States falling = where(drifts, [](double drift) { return drift < 0; });
  const States still = where(drifts, [](double drift) { return drift == 0; });
  const States moving = joined(rising, falling), low = joined(falling, still);
  const States high = std::isinf(queue.capacity) ? States{} : joined(rising, still);
  const Size ups = std::ssize(rising), downs = std::ssize(falling);
  const Size lows = std::ssize(low), highs = std::ssize(high);

  // The time in each still state for a unit of time in each moving one.
  const Matrix resuming = part(queue.rates, still, moving);
  const Matrix pauses = product(
      part(queue.rates, moving, still),
      dense::sojourn_times(part(queue.rates, still, still), resuming.rowwise().sum(), interrupt),
      interrupt);
  Matrix jumps = part(queue.rates, moving, moving) + product(pauses, resuming, interrupt);
  jumps.diagonal().setZero();
  Row slowness(ups + downs);
  for (Size i = 0; i < slowness.size(); ++i)
    jumps.row(i) *= slowness[i] = 1 / std::abs(drifts[moving[i]]);
  const Layer buffer = whole_buffer(jumps, ups, queue.capacity, interrupt);

  // The chain as it is seen while the level rests at an end.
  Matrix leaving = Matrix::Zero(lows + highs, ups + downs);
  leaving.topLeftCorner(lows, ups) = part(queue.rates_when_empty, low, rising);
  leaving.bottomRightCorner(highs, downs) = part(queue.rates_when_full, high, falling);
  const Matrix arriving = product(leaving, buffer.through + buffer.back, interrupt);
  Matrix ends = Matrix::Zero(lows + highs, lows + highs);
  ends.topLeftCorner(lows, lows) = part(queue.rates_when_empty, low, low);
  ends.bottomRightCorner(highs, highs) = part(queue.rates_when_full, high, high);
  ends.leftCols(downs) += arriving.rightCols(downs);
  if (highs) ends.middleCols(lows, ups) += arriving.leftCols(ups);
  const Row resting = dense::stationary(ends, interrupt);

  const Row entries = resting * leaving;
  const Row times = Row(entries * buffer.travel).cwiseProduct(slowness), paused = times * pauses;
  const Row moments = Row(entries * buffer.moment).cwiseProduct(slowness);
  const double total = 1 + times.sum() + paused.sum();
  const auto spread = [&](const States& states, const Row& values, Row& all) {
    for (Size i = 0; i < values.size(); ++i) all[states[i]] = values[i] / total;
  };
  const Row none = Row::Zero(drifts.size());
  FluidSolution solution{none, none, none, (moments.sum() + Row(moments * pauses).sum()) / total};
  spread(low, resting.head(lows), solution.empty);
  spread(high, resting.tail(highs), solution.full);
  spread(moving, times, solution.inside);
  spread(still, paused, solution.inside);
  if (highs) solution.level += queue.capacity * solution.full.sum();
  return solution;
}

}  // namespace

FluidSolution solve_fluid(const FluidQueue& queue, Interrupt& interrupt) {
  FluidQueue scaled = queue;
  const auto all_rates = {&scaled.rates, &scaled.rates_when_empty, &scaled.rates_when_full};
  double fastest = 0;
  for (Matrix* rates : all_rates) {
    rates->diagonal().setZero();
    fastest = std::max(fastest, rates->maxCoeff());
  }
  if (fastest == 0) fastest = 1;
  for (Matrix* rates : all_rates) *rates /= fastest;

  const Row states = dense::stationary(scaled.rates, interrupt), none = Row::Zero(states.size());
  const double rise = states.dot(queue.drifts.cwiseMax(0));
  const double fall = -states.dot(queue.drifts.cwiseMin(0));
  // States that are left for good keep a probability of about 1e-200.
  const double steepest = queue.drifts.cwiseAbs().maxCoeff();
  if (rise + fall <= 1e-100 * steepest)
    return {dense::stationary(scaled.rates_when_empty, interrupt), none, none, 0};
  if (std::isinf(queue.capacity) && !(rise < (1 - dense::kLeastDrift) * fall))
    return {none, states, none, queue.capacity};

  const double unit = steepest / fastest;  // of the level
  scaled.drifts /= steepest;
  scaled.capacity /= unit;
  FluidSolution solution = solve_scaled(scaled, interrupt);
  solution.level *= unit;
  return solution;
}

}  // namespace taktline
