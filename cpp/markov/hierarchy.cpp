#include "markov/hierarchy.h"

#include <algorithm>
#include <numeric>

#include "markov/state_set.h"

namespace taktline {
namespace {

constexpr Index kCoarsest = 40;
constexpr Index kNone = ~Index{0};
// For the flows within merged states. With only one, each addition would wait for the last.
constexpr Index kSpareSlots = 16;

// Halves the coordinates; once they are all zero, drops the lowest bit of the modes.
void halve(std::vector<Key>& positions, const std::vector<Field>& axes) {
  Key on_axes = 0, after_halving = 0, used = 0;
  for (const Field& axis : axes) {
    on_axes |= axis.mask << axis.shift;
    after_halving |= (axis.mask >> 1) << axis.shift;
  }
  for (Key position : positions) used |= position;
  const Key kept = used & on_axes ? ~on_axes : used & (used - 1);
  for (Key& position : positions) position = (position & kept) | ((position >> 1) & after_halving);
}

}  // namespace

Hierarchy::Hierarchy(const Generator& finest, const Geometry& geometry, Interrupt& interrupt)
    : finest_(finest), interrupt_(interrupt) {
  std::vector<Key> positions = geometry.positions();
  const Generator* fine = &finest;
  while (fine->size() > kCoarsest) {
    interrupt.check();
    halve(positions, geometry.axes);
    StateSet merged;
    std::vector<Index> parent(positions.size());
    for (std::size_t i = 0; i < positions.size(); ++i) parent[i] = merged.insert(positions[i]);
    if (3 * merged.size() > 2 * positions.size()) continue;

    positions = merged.number();
    for (Index& each : parent) each = merged.index(each);
    levels_.push_back(
        merge(*fine, std::move(parent), static_cast<Index>(positions.size()), interrupt));
    fine = &levels_.back().generator;
  }
  coarsest_.emplace(*fine, std::vector<Index>(fine->size(), 0));
}

Hierarchy::Level Hierarchy::merge(const Generator& fine, std::vector<Index> parent, Index size,
                                  Interrupt& interrupt) {
  std::vector<Index> first_child(size + 2, 0), children(parent.size());
  for (Index p : parent) ++first_child[p + 2];
  std::partial_sum(first_child.begin(), first_child.end(), first_child.begin());
  for (Index i = 0; i < parent.size(); ++i) children[first_child[parent[i] + 1]++] = i;

  Level level;
  const Inflows* const fine_halves[] = {&fine.lower, &fine.upper};
  Inflows &lower = level.generator.lower, &upper = level.generator.upper;
  for (int h = 0; h < 2; ++h) level.slot[h].resize(fine_halves[h]->source.size());
  lower.start = upper.start = {0};

  // Until the lower transitions are counted, the slots of upper ones count down from kNone.
  std::vector<Index> row_seen(size, kNone), slot_of(size);
  for (Index to = 0; to < size; ++to) {
    if (to % 4096 == 0) interrupt.check();
    row_seen[to] = to;
    slot_of[to] = kNone;
    for (Index c = first_child[to]; c < first_child[to + 1]; ++c) {
      for (int h = 0; h < 2; ++h) {
        const Inflows& half = *fine_halves[h];
        for (Index e = half.start[children[c]]; e < half.start[children[c] + 1]; ++e) {
          const Index from = parent[half.source[e]];
          if (row_seen[from] != to) {
            row_seen[from] = to;
            auto& sources = from < to ? lower.source : upper.source;
            const auto at = static_cast<Index>(sources.size());
            slot_of[from] = from < to ? at : kNone - 1 - at;
            sources.push_back(from);
          }
          level.slot[h][e] = slot_of[from];
        }
      }
    }
    lower.start.push_back(static_cast<Index>(lower.source.size()));
    upper.start.push_back(static_cast<Index>(upper.source.size()));
  }

  const Index lower_count = lower.start.back(), count = lower_count + upper.start.back();
  for (auto& slots : level.slot) {
    Index seen = 0;
    for (Index& slot : slots) {
      const Index spare = count + seen++ % kSpareSlots;
      if (slot >= lower_count) slot = slot == kNone ? spare : lower_count + (kNone - 1 - slot);
    }
  }
  lower.rate.resize(lower.source.size());
  upper.rate.resize(upper.source.size());
  level.flow.resize(count + kSpareSlots);
  level.parent = std::move(parent);
  level.before.resize(size);
  return level;
}

// The rate between two merged states is the flow between them over the weight of the first.
void Hierarchy::restrict_to(Level& coarse, const Generator& fine, const Vector& x) {
  coarse.before.setZero();
  for (Index i = 0; i < fine.size(); ++i) coarse.before[coarse.parent[i]] += x[i];
  coarse.x = coarse.before;
  coarse.before = coarse.before.cwiseInverse();

  std::fill(coarse.flow.begin(), coarse.flow.end(), 0.0);
  const Index* slots[] = {coarse.slot[0].data(), coarse.slot[1].data()};
  int h = 0;
  for (const Inflows* half : {&fine.lower, &fine.upper}) {
    const Index* slot = slots[h++];
    for (std::size_t e = 0; e < half->rate.size(); ++e) {
      coarse.flow[slot[e]] += half->rate[e] * x[half->source[e]];
    }
  }
  const double* flow = coarse.flow.data();
  for (Inflows* half : {&coarse.generator.lower, &coarse.generator.upper}) {
    for (std::size_t e = 0; e < half->rate.size(); ++e) {
      half->rate[e] = *flow++ * coarse.before[half->source[e]];
    }
  }
  coarse.generator.update_holding();
}

void Hierarchy::cycle(const Generator& generator, std::size_t depth, Vector& x) {
  if (depth == levels_.size()) {
    x = solve_gth(generator, *coarsest_, interrupt_);
    return;
  }
  if (generator.size() > 1000) interrupt_.check();
  Level& coarse = levels_[depth];
  generator.sweep_up(x);
  normalise(x);
  restrict_to(coarse, generator, x);

  // A second visit is affordable only where the chain shrinks by well over a half.
  const bool twice = depth + 1 < levels_.size() && 3 * coarse.x.size() < x.size();
  for (int visit = 0; visit <= twice; ++visit) cycle(coarse.generator, depth + 1, coarse.x);

  coarse.x = coarse.x.cwiseMax(kLeastProbability).cwiseProduct(coarse.before);
  for (Index i = 0; i < generator.size(); ++i) x[i] *= coarse.x[coarse.parent[i]];
  generator.sweep_down(x);
}

}  // namespace taktline
