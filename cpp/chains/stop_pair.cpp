#include "chains/stop_pair.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace taktline {
namespace {

constexpr int kMostPoles = 2 * kMostStopKinds;
constexpr double kLeastGap = 1e-40;    // between the running times, relative; less is raised to it
constexpr double kNegligible = 1e-14;  // stopped time over running time
constexpr double kSettled = 1e-8;      // a relative step, after which the next would be rounding
constexpr int kMostSteps = 100;

using PerPole = std::array<double, kMostPoles>;

// gap + sum of weight / (x - place). It falls from each pole to the next. The first machine has a
// pole at minus the rate of each of its kinds of stop, and the second at plus that rate.
struct Secular {
  double gap;
  int count = 0;
  PerPole places, weights;
  std::array<int, kMostPoles> kinds;

  void add(int kind, double place, double time) {
    kinds[count] = kind;
    places[count] = place;
    weights[count++] = time * std::abs(place);
  }

  // The value without one pole, and minus its derivative, at an offset from that pole.
  std::pair<double, double> others(int pole, double offset) const {
    double value = gap, fall = 0;
    for (int i = 0; i < count; ++i) {
      if (i == pole) continue;
      const double inverse = 1 / (places[pole] - places[i] + offset), term = weights[i] * inverse;
      value += term;
      fall += term * inverse;
    }
    return {value, fall};
  }
};

// Kept relative to the nearest pole, which a rare kind of stop puts within rounding of it.
struct Root {
  int pole;
  double offset;
};

// Newton's method on the function times the offset, which is concave here.
Root root_below_all(const Secular& secular) {
  double offset = 0;
  for (int i = 0; i < secular.count; ++i) offset -= secular.weights[i] / secular.gap;
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [value, fall] = secular.others(0, offset);
    const double last = offset;
    offset = -(secular.weights[0] + fall * offset * offset) / (value - fall * offset);
    if (std::abs(offset - last) <= kSettled * -offset) break;
  }
  return {0, offset};
}

// Each step keeps the nearer pole as it is, and lumps the others into the farther one.
Root root_below(const Secular& secular, int pole) {
  double far = secular.places[pole - 1] - secular.places[pole], offset = far / 2;
  auto rest = secular.others(pole, offset);
  if (rest.first + secular.weights[pole] / offset < 0) {
    --pole, far = -far, offset = -offset;
    rest = secular.others(pole, offset);
  }
  const double weight = secular.weights[pole];
  double inner = 0, outer = offset;
  for (int step = 0; step < kMostSteps; ++step) {
    const auto [value, fall] = rest;
    (weight + value * offset > 0 ? inner : outer) = offset;
    const double lumped = fall * (offset - far) * (offset - far);
    const double constant = value - fall * (offset - far);
    const double linear = weight + lumped - constant * far;
    const double radical = std::sqrt(std::max(0.0, linear * linear + 4 * constant * weight * far));
    const double next =
        linear > 0 ? 2 * weight * far / (linear + radical) : (radical - linear) / (2 * constant);
    if (std::abs(next - offset) <= kSettled * std::abs(next)) return {pole, next};
    offset = (next - inner) * (outer - next) > 0 ? next : (inner + outer) / 2;
    rest = secular.others(pole, offset);
  }
  return {pole, offset};
}

// One product form of the density, scaled to 1 at the end of the buffer where it is larger.
struct Form {
  PerPole inverses;  // 1 / (root - place)
  double period;     // the time for a part of either machine in this form
  double at_empty, at_full, integral, moment;
};

Form form_of(const Secular& secular, Root root, double first_running, double capacity) {
  Form form;
  const double place = secular.places[root.pole] + root.offset;
  // Of the two machines' equal sums, take the one whose terms are all positive.
  form.period = place > 0 ? first_running : first_running - secular.gap;
  for (int i = 0; i < secular.count; ++i) {
    form.inverses[i] = 1 / (secular.places[root.pole] - secular.places[i] + root.offset);
    if ((secular.places[i] > 0) != (place > 0))
      form.period += secular.weights[i] * std::abs(form.inverses[i]);
  }
  const double decay = std::abs(place) * form.period * capacity, end = std::exp(-decay);
  const bool slight = decay < 1e-3;
  const double mean =
      slight ? 1 - decay * (0.5 - decay * (1. / 6 - decay / 24)) : (1 - end) / decay;
  const double lever =
      slight ? 0.5 - decay * (1. / 3 - decay * (1. / 8 - decay / 30)) : (mean - end) / decay;
  form.at_empty = place > 0 ? 1 : end;
  form.at_full = place > 0 ? end : 1;
  form.integral = capacity * mean;
  form.moment = capacity * capacity * (place > 0 ? lever : mean - lever);
  return form;
}

// Gaussian elimination with row exchanges. The right side is column `size`.
PerPole solve_linear(std::array<std::array<double, kMostPoles + 1>, kMostPoles>& rows, int size) {
  for (int k = 0; k < size; ++k) {
    int best = k;
    for (int i = k + 1; i < size; ++i)
      if (std::abs(rows[i][k]) > std::abs(rows[best][k])) best = i;
    if (best != k) std::swap_ranges(&rows[k][k], &rows[k][size] + 1, &rows[best][k]);
    for (int i = k + 1; i < size; ++i) {
      const double factor = rows[i][k] / rows[k][k];
      for (int j = k + 1; j <= size; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  PerPole solution;
  for (int k = size - 1; k >= 0; --k) {
    double sum = rows[k][size];
    for (int j = k + 1; j < size; ++j) sum -= rows[k][j] * solution[j];
    solution[k] = sum / rows[k][k];
  }
  return solution;
}

// The first machine runs no faster than the second, so both run only at an empty buffer or inside.
StopPair solve_draining(const StopKinds& kinds, const PartTimes& first, const PartTimes& second,
                        double capacity) {
  Secular secular;
  secular.gap = std::max(first[0] - second[0], kLeastGap * second[0]);
  const double running = second[0] + secular.gap, least = kNegligible * running;
  for (int k = kinds.count; k > 0; --k)
    if (first[k] > least) secular.add(k, -kinds.rates[k - 1], first[k]);
  const int middle = secular.count;
  for (int k = 1; k <= kinds.count; ++k)
    if (second[k] > least) secular.add(k, kinds.rates[k - 1], second[k]);
  const int count = secular.count;

  StopPair pair{};
  if (middle == count) {  // nothing ever fills the buffer
    pair.starved = first;
    pair.starved[0] -= second[0];
    for (double time : first) pair.period += time;
    return pair;
  }

  std::array<Form, kMostPoles> forms;
  for (int m = 0; m < count; ++m)
    forms[m] =
        form_of(secular, m ? root_below(secular, m) : root_below_all(secular), running, capacity);

  // The first machine cannot stop at a full buffer, and the second stops at an empty one in
  // proportion to the flow there. The middle form is the one that never dies out: its factor is
  // fixed at 1, and that flow takes its place among the unknowns.
  std::array<std::array<double, kMostPoles + 1>, kMostPoles> rows;
  for (int i = 0; i < count; ++i) {
    for (int m = 0; m < count; ++m)
      rows[i][m] = forms[m].inverses[i] * (i < middle ? forms[m].at_full : forms[m].at_empty);
    rows[i][count] = -std::exchange(rows[i][middle], i < middle ? 0 : 1);
  }
  PerPole factors = solve_linear(rows, count);
  const double flow_at_empty = std::exchange(factors[middle], 1);

  double flow = flow_at_empty, time = flow_at_empty * running;
  for (int m = 0; m < count; ++m) {
    const Form& form = forms[m];
    flow += factors[m] * form.integral * form.period;
    time += factors[m] * form.integral * form.period * form.period;
    pair.level += factors[m] * form.moment * form.period * form.period;
  }
  pair.starved[0] = std::max(0.0, flow_at_empty * (first[0] - second[0]) / flow);
  for (int i = 0; i < count; ++i) {
    double meeting = i < middle ? flow_at_empty : 0;
    for (int m = 0; m < count; ++m)
      meeting +=
          factors[m] * forms[m].inverses[i] * (i < middle ? forms[m].at_empty : -forms[m].at_full);
    const int kind = secular.kinds[i];
    const double wait = std::max(0.0, meeting * (i < middle ? first : second)[kind]);
    (i < middle ? pair.starved : pair.blocked)[kind] = wait / flow;
    time += wait;
    if (i >= middle) pair.level += capacity * wait;
  }
  pair.period = time / flow;
  pair.level = std::clamp(pair.level / time, 0.0, capacity);
  return pair;
}

}  // namespace

StopPair solve_stop_pair(const StopKinds& kinds, const PartTimes& first, const PartTimes& second,
                         double capacity) {
  if (first[0] >= second[0]) return solve_draining(kinds, first, second, capacity);
  // Holes flow backwards as parts flow forwards.
  const StopPair holes = solve_draining(kinds, second, first, capacity);
  return {holes.period, capacity - holes.level, holes.blocked, holes.starved};
}

}  // namespace taktline
