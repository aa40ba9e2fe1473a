#include "markov/wavefronts.h"

#include <algorithm>
#include <numeric>

#include "runtime/memory.h"

namespace taktline {
namespace {

// Fronts are formed within runs of so many states, so that a sweep stays close in memory.
constexpr Index kRun = 8192;

Index length_of(const Inflows& half, Index state) {
  return half.start[state + 1] - half.start[state];
}

// For the states from `first` to `end`: one more than the front of any lower neighbour among them.
void number_fronts(const Generator& generator, Index first, Index end, std::vector<Index>& front) {
  front.assign(end - first, 0);
  const Inflows &lower = generator.lower, &upper = generator.upper;
  for (Index state = first; state < end; ++state) {
    Index own = front[state - first];
    for (Index e = lower.start[state]; e < lower.start[state + 1]; ++e) {
      if (lower.source[e] >= first) own = std::max(own, front[lower.source[e] - first] + 1);
    }
    front[state - first] = own;
    for (Index e = upper.start[state]; e < upper.start[state + 1]; ++e) {
      if (upper.source[e] >= end) continue;
      Index& other = front[upper.source[e] - first];
      other = std::max(other, own + 1);
    }
  }
}

// A stable counting sort.
template <class KeyOf>
void sort_by(std::vector<Index>& items, Index keys, KeyOf key_of) {
  std::vector<Index> next(keys + 1, 0), sorted(items.size());
  for (Index item : items) ++next[key_of(item) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (Index item : items) sorted[next[key_of(item)]++] = item;
  items.swap(sorted);
}

}  // namespace

template <class Real>
Wavefronts<Real>::Wavefronts(const Generator& generator, Interrupt& interrupt)
    : place_(generator.size()) {
  const Index n = generator.size();
  std::vector<Index> front, order;
  for (Index first = 0, end; first < n; first = end) {
    interrupt.check();
    end = first + std::min(kRun, n - first);
    number_fronts(generator, first, end, front);
    order.resize(end - first);
    std::iota(order.begin(), order.end(), first);
    sort_by(order, 256, [&](Index state) {
      return 8 * std::min(length_of(generator.upper, state), 31u) +
             std::min(length_of(generator.lower, state), 7u);
    });
    sort_by(order, end - first, [&](Index state) { return front[state - first]; });
    for (std::size_t k = 0; k < order.size(); ++k) {
      place_[order[k]] = static_cast<Index>(state_.size());
      state_.push_back(order[k]);
      if (k + 1 < order.size() && front[order[k + 1] - first] == front[order[k] - first]) continue;
      while (state_.size() % kPack != 0) state_.push_back(n);
    }
  }

  for (auto [half, from] : {std::pair(&lower_, &generator.lower), {&upper_, &generator.upper}}) {
    half->length.assign(size() / kPack, 0);
    for (Index state = 0; state < n; ++state) {
      Index& length = half->length[place_[state] / kPack];
      length = std::max(length, length_of(*from, state));
    }
    interrupt.check();
    resize_large(half->entries,
                 std::accumulate(half->length.begin(), half->length.end(), std::size_t{0}));
  }
  refresh(generator);
}

template <class Real>
void Wavefronts<Real>::refresh(const Generator& generator) {
  fill(lower_, generator.lower, generator.holding);
  fill(upper_, generator.upper, generator.holding);
}

template <class Real>
void Wavefronts<Real>::fill(Half& half, const Inflows& from, const Vector& holding) {
  Entry* pack = half.entries.data();
  for (Index place = 0; place < size(); ++place) {
    const Index state = state_[place], lane = place % kPack;
    if (state < place_.size()) {
      Entry* entry = pack;
      for (Index e = from.start[state], end = from.start[state + 1]; e < end; ++e, ++entry) {
        entry->weight[lane] = static_cast<Real>(from.rate[e] * holding[state]);
        entry->source[lane] = place_[from.source[e]];
      }
    }
    if (lane == kPack - 1) pack += half.length[place / kPack];
  }
}

template class Wavefronts<float>;
template class Wavefronts<double>;

}  // namespace taktline
