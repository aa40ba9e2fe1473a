#include "markov/wavefronts.h"

#include <algorithm>
#include <numeric>

#include "runtime/memory.h"

namespace taktline {
namespace {

// Fronts are formed within runs of so many states, so that a sweep stays close in memory.
constexpr Index kRun = 4096;

constexpr Index kLeastCoded = 50'000;  // states; a smaller matrix stays in the cache anyway

// The place of a rate in a rising list: a binary search without branches.
std::size_t rank(const std::vector<double>& rates, double rate) {
  std::size_t at = 0;
  for (std::size_t size = rates.size(); size > 1; size -= size / 2) {
    at += rates[at + size / 2] <= rate ? size / 2 : 0;
  }
  return at;
}

// With zero, and rising. None if a byte cannot number them.
std::vector<double> distinct_rates(const Generator& generator) {
  std::vector<double> rates{0};
  for (const Inflows* half : {&generator.lower, &generator.upper}) {
    for (double rate : half->rate) {
      const std::size_t at = rank(rates, rate);
      if (rates[at] == rate) continue;
      if (rates.size() == 256) return {};
      rates.insert(rates.begin() + at + 1, rate);
    }
  }
  return rates;
}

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

Wavefronts::Wavefronts(const Generator& generator, bool rates_stay, Interrupt& interrupt)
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
  size_ = static_cast<Index>(state_.size());
  if (rates_stay && n >= kLeastCoded) rates_ = distinct_rates(generator);

  for (auto [half, from] : {std::pair(&lower_, &generator.lower), {&upper_, &generator.upper}}) {
    half->length.assign(size_ / kPack, 0);
    for (Index state = 0; state < n; ++state) {
      Index& length = half->length[place_[state] / kPack];
      length = std::max(length, length_of(*from, state));
    }
    interrupt.check();
    const auto count = std::accumulate(half->length.begin(), half->length.end(), std::size_t{0});
    coded() ? resize_large(half->coded, count) : resize_large(half->entries, count);
    if (!coded()) continue;
    fill(*half, half->coded, *from, [&](CodedEntry& entry, Index lane, double rate, Index) {
      entry.code[lane] = static_cast<std::uint8_t>(rank(rates_, rate));
    });
  }
  if (coded()) {
    holding_ = gather(generator.holding);
  } else {
    refresh(generator);
  }
}

template <class Entries, class Weigh>
void Wavefronts::fill(const Half& half, Entries& entries, const Inflows& from, Weigh&& weigh) {
  auto* pack = entries.data();
  for (Index place = 0; place < size_; ++place) {
    const Index state = state_[place], lane = place % kPack;
    if (state < place_.size()) {
      auto* entry = pack;
      for (Index e = from.start[state], end = from.start[state + 1]; e < end; ++e, ++entry) {
        weigh(*entry, lane, from.rate[e], state);
        entry->source[lane] = place_[from.source[e]];
      }
    }
    if (lane == kPack - 1) pack += half.length[place / kPack];
  }
}

void Wavefronts::refresh(const Generator& generator) {
  for (auto [half, from] : {std::pair(&lower_, &generator.lower), {&upper_, &generator.upper}}) {
    fill(*half, half->entries, *from, [&](Entry& entry, Index lane, double rate, Index state) {
      entry.weight[lane] = rate * generator.holding[state];
    });
  }
}

Vector Wavefronts::gather(const Vector& by_state) const {
  Vector by_place = Vector::Zero(size_);
  for (std::size_t state = 0; state < place_.size(); ++state) {
    by_place[place_[state]] = by_state[state];
  }
  return by_place;
}

Vector Wavefronts::scatter(const Eigen::Ref<const Vector>& by_place) const {
  Vector by_state(place_.size());
  for (std::size_t state = 0; state < place_.size(); ++state) {
    by_state[state] = by_place[place_[state]];
  }
  return by_state;
}

}  // namespace taktline
