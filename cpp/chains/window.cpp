#include "chains/window.h"

#include <algorithm>
#include <cmath>

#include "chains/window_rules.h"

namespace taktline {
namespace {

// Probabilities keep this far from 0 and 1, so that the chain stays in one piece.
constexpr double kMargin = 1e-13;
// A shared state that is rarer than this takes after the mean of its like.
constexpr double kRare = 1e-12;

OpenEnds ends_of(Window::Shape shape) {
  return {shape.shared_upstream > 0, shape.shared_downstream > 0};
}

}  // namespace

Window::Window(const std::vector<PhaseStation>& stations, Shape shape, Interrupt& interrupt)
    : LineChain(LineRules(stations, ends_of(shape), interrupt)), shape_(shape) {
  chain_ = assemble(WindowRules(rules_, ends_of(shape)), interrupt);
  const auto& stages = rules_.stages();
  const int last = static_cast<int>(stages.size()) - 1, held = shape.shared_upstream - 1;

  // The fields of the shared stations are the highest or the lowest bits of a key.
  const int below = held < 0 ? 63 : stages[held].state.shift;
  const int kept =
      shape.shared_downstream ? stages[last + 1 - shape.shared_downstream].level.shift : 0;
  upstream_ = make_side([=](Key key) { return key >> below; },
                        [&](Key key) { return rules_.state_of(0, key).starved > 0; });
  downstream_ = make_side([=](Key key) { return key & ((Key{1} << kept) - 1); },
                          [&](Key key) { return rules_.state_of(last, key).finished > 0; });

  const auto finished = [&](Index i) { return rules_.state_of(held, chain_.states[i]).finished; };
  for (Inflows* half : {&chain_.generator.lower, &chain_.generator.upper}) {
    for (Index to = 0; to < chain_.generator.size(); ++to) {
      for (Index e = half->start[to]; e < half->start[to + 1]; ++e) {
        double& rate = half->rate[e];
        const Index from = half->source[e];
        const Index up = upstream_.slot(from, WindowRules::upstream_factor(rate));
        const Index down = downstream_.slot(from, WindowRules::downstream_factor(rate));
        if (up || down) open_.push_back({&rate, rate, up, down});
        if (held >= 0 && finished(to) < finished(from)) releases_.push_back({&rate, from});
      }
    }
  }
  open_.shrink_to_fit();
  releases_.shrink_to_fit();
  tracker_.emplace(chain_.generator, rules_.geometry(chain_.states), interrupt);
}

template <class KeyOf, class Waits>
Window::Side Window::make_side(KeyOf key_of, Waits waits) const {
  StateSet shared;
  Side side;
  side.group.reserve(chain_.states.size());
  for (Key key : chain_.states) side.group.push_back(shared.insert(key_of(key)));
  side.keys = shared.number();
  side.waits.resize(side.keys.size());
  for (Index i = 0; i < chain_.states.size(); ++i) {
    side.group[i] = shared.index(side.group[i]);
    side.waits[side.group[i]] = waits(chain_.states[i]);
  }
  side.factors.setOnes(2 * side.keys.size() + 1);
  side.mass.setZero(side.keys.size());
  return side;
}

void Window::Side::set(Index shared, double value) {
  value = waits[shared] ? std::clamp(value, 1e-60, 1e60) : std::clamp(value, kMargin, 1 - kMargin);
  factors[2 * shared + 1] = value;
  factors[2 * shared + 2] = 1 - value;
}

void Window::assume(bool downstream, double probability, double rate) {
  Side& side = downstream ? downstream_ : upstream_;
  for (Index s = 0; s < side.keys.size(); ++s) side.set(s, side.waits[s] ? rate : probability);
}

double Window::update(double residual, Interrupt& interrupt) {
  for (const OpenTransition& open : open_) {
    *open.rate =
        open.base * upstream_.factors[open.upstream] * downstream_.factors[open.downstream];
  }
  chain_.generator.update_holding();
  // An error in the slope along the buffer is multiplied by the hidden places.
  residual = std::max(1e-13, residual / (1 + shape_.hidden_places / 10));
  probabilities_ = tracker_->update(residual, interrupt);
  if (shape_.hidden_places > 0) unfold_hidden_places();

  upstream_.mass.setZero();
  downstream_.mass.setZero();
  const int last = static_cast<int>(rules_.stages().size()) - 1;
  double flow = 0;
  for (Index i = 0; i < chain_.states.size(); ++i) {
    upstream_.mass[upstream_.group[i]] += probabilities_[i];
    downstream_.mass[downstream_.group[i]] += probabilities_[i];
    flow += probabilities_[i] * rules_.state_of(last, chain_.states[i]).finish_rate;
  }
  return flow;
}

// Far from both ends of a buffer, each level is a fixed multiple of the one below. So the middle
// level stands for all the hidden ones, and the levels above it move up by their number.
void Window::unfold_hidden_places() {
  const LineRules::Stage& stage = rules_.stages()[1];
  const Key middle = (stage.places + 1) / 2;
  const auto part_of = [&](Index i) {
    const Key level = stage.level.get(chain_.states[i]);
    return (level >= middle) + (level > middle);
  };
  Eigen::Array3d mass = Eigen::Array3d::Zero();  // below the middle, at it and above it
  double entering = 0, leaving = 0;              // the flows up to the middle and up from it
  for (Index i = 0; i < chain_.states.size(); ++i) {
    const Key key = chain_.states[i];
    mass[part_of(i)] += probabilities_[i];
    const double flow = probabilities_[i] * rules_.state_of(0, key).finish_rate;
    if (stage.level.get(key) + 1 == middle) entering += flow;
    if (stage.level.get(key) == middle) leaving += flow;
  }

  // Weights fall by exp(-slope) a level, away from the end of the buffer where the parts gather.
  const bool noise = mass[1] < 1e-9;
  const bool fills = noise ? mass[2] > mass[0] : leaving > entering;
  const double slope = noise ? 1 : std::max(1e-100, std::abs(std::log(leaving / entering)));
  const double hidden = shape_.hidden_places, span = slope * (hidden + 1);
  const double depth = span < 1e-4 ? hidden / 2 * (1 - slope * (hidden + 2) / 6)
                                   : 1 / std::expm1(slope) - (hidden + 1) / std::expm1(span);
  Eigen::Array3d weight(1, std::expm1(-span) / std::expm1(-slope), std::exp(-slope * hidden));
  if (fills) std::swap(weight[0], weight[2]);
  weight /= (weight * mass).sum();
  for (Index i = 0; i < chain_.states.size(); ++i) probabilities_[i] *= weight[part_of(i)];
  mass *= weight;
  hidden_parts_ = mass[1] * (fills ? hidden - depth : depth) + mass[2] * hidden;
}

// `sums` holds the expectation of the neighbour's unknown over each shared state.
void Window::update_boundary(const Side& own, const Vector& sums, Side& neighbour, double push) {
  std::vector<std::pair<Index, Index>> pairs;
  double sum[2] = {}, mass[2] = {};
  for (Index s = 0, at = 0; s < neighbour.keys.size(); ++s) {
    while (at + 1 < own.keys.size() && own.keys[at] < neighbour.keys[s]) ++at;
    if (own.keys[at] != neighbour.keys[s]) continue;
    pairs.emplace_back(s, at);
    sum[neighbour.waits[s] != 0] += sums[at];
    mass[neighbour.waits[s] != 0] += own.mass[at];
  }
  for (const auto& [s, at] : pairs) {
    const bool waits = neighbour.waits[s];
    if (waits && !(mass[1] > kRare && sum[1] > 0)) continue;
    const double mean = sum[waits] / std::max(mass[waits], kLeastProbability);
    const double value = (sums[at] + kRare * mean) / (own.mass[at] + kRare);
    neighbour.set(s, waits ? value * push : value / (value + (1 - value) * push));
  }
}

void Window::propagate_starvation(Window& next, double push) const {
  const int first = static_cast<int>(rules_.stages().size()) - shape_.shared_downstream;
  const Field level = rules_.stages()[first].level;
  Vector sums = Vector::Zero(downstream_.keys.size());
  for (Index i = 0; i < chain_.states.size(); ++i) {
    const Key key = chain_.states[i];
    const auto& before = rules_.state_of(first - 1, key);
    const bool empty = level.get(key) == 0 && before.finished == 0;
    const double unknown = rules_.state_of(first, key).starved > 0 ? before.finish_rate : empty;
    sums[downstream_.group[i]] += probabilities_[i] * unknown;
  }
  update_boundary(downstream_, sums, next.upstream_, push);
}

void Window::propagate_blocking(Window& previous, double push) const {
  const int after = shape_.shared_upstream;
  const LineRules::Stage& stage = rules_.stages()[after];
  Vector sums = Vector::Zero(upstream_.keys.size());
  for (Index i = 0; i < chain_.states.size(); ++i) {
    const Key key = chain_.states[i];
    const bool full = stage.level.get(key) == stage.places && !rules_.state_of(after, key).starved;
    if (full && !rules_.state_of(after - 1, key).finished) {
      sums[upstream_.group[i]] += probabilities_[i];
    }
  }
  for (const Release& release : releases_) {
    sums[upstream_.group[release.from]] += probabilities_[release.from] * *release.rate;
  }
  update_boundary(upstream_, sums, previous.downstream_, push);
}

Vector Window::unknowns() const {
  Vector unknowns(downstream_.keys.size());
  for (Index s = 0; s < unknowns.size(); ++s) {
    const double value = downstream_.get(s);
    unknowns[s] = std::log(downstream_.waits[s] ? value : value / (1 - value));
  }
  return unknowns;
}

void Window::set_unknowns(const Eigen::Ref<const Vector>& unknowns) {
  for (Index s = 0; s < unknowns.size(); ++s) {
    const double value = std::exp(std::min(unknowns[s], 200.0));
    downstream_.set(s, downstream_.waits[s] ? value : value / (1 + value));
  }
}

Vector Window::weights() const {
  Vector weights = downstream_.mass;
  for (Index s = 0; s < weights.size(); ++s) {
    if (!downstream_.waits[s]) weights[s] *= downstream_.get(s) * (1 - downstream_.get(s));
  }
  return weights;
}

}  // namespace taktline
