#include "markov/wavefronts.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "runtime/memory.h"

namespace taktline {
namespace {

// Fronts are formed within runs of so many states, so that a sweep stays close in memory.
constexpr Index kRun = 8192;

struct SweptRow {
  Index state, turn, front;
  Index lower, upper;  // its entries in each half
};

// For the states from `first` to `end`. The front of one is beyond that of any lower neighbour
// among them that has the same turn.
void describe_rows(const Generator& generator, const Turns& turns, Index first, Index end,
                   std::vector<SweptRow>& rows) {
  const auto turn_of = [&](Index state) -> Index { return turns.empty() ? 0 : turns[state]; };
  rows.assign(end - first, {});
  const Inflows &lower = generator.lower, &upper = generator.upper;
  for (Index state = first; state < end; ++state) {
    const Index turn = turn_of(state);
    Index front = rows[state - first].front, earlier = 0;
    for (Index source : lower.sources(state)) {
      earlier += turn_of(source) <= turn;
      if (turn_of(source) != turn || source < first) continue;
      front = std::max(front, rows[source - first].front + 1);
    }
    for (Index source : upper.sources(state)) {
      earlier += turn_of(source) < turn;
      if (turn_of(source) != turn || source >= end) continue;
      rows[source - first].front = std::max(rows[source - first].front, front + 1);
    }
    const auto all = static_cast<Index>(lower.sources(state).size() + upper.sources(state).size());
    rows[state - first] = {state, turn, front, earlier, all - earlier};
  }
}

// A stable counting sort.
template <class KeyOf>
void sort_by(std::vector<SweptRow>& rows, std::vector<SweptRow>& spare, KeyOf key_of) {
  Index largest = 0;
  for (const SweptRow& row : rows) largest = std::max(largest, key_of(row));
  if (largest == 0) return;
  std::vector<Index> next(largest + 2, 0);
  for (const SweptRow& row : rows) ++next[key_of(row) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  spare.resize(rows.size());
  for (const SweptRow& row : rows) spare[next[key_of(row)]++] = row;
  rows.swap(spare);
}

}  // namespace

template <class Real>
Wavefronts<Real>::Wavefronts(const Generator& generator, const Turns& turns, Interrupt& interrupt)
    : place_(generator.size()) {
  const Index n = generator.size();
  // The lengths in L and U of each turn's packs. Places count from the start of their turn at
  // first.
  std::vector<std::vector<std::array<Index, 2>>> packs(turns.empty() ? 1
                                                                     : std::ranges::max(turns) + 1);
  std::vector<SweptRow> rows, spare;
  for (Index first = 0, end; first < n; first = end) {
    interrupt.check();
    end = first + std::min(kRun, n - first);
    describe_rows(generator, turns, first, end, rows);
    sort_by(rows, spare, [](const SweptRow& row) {
      return 16 * std::min(row.upper, 31u) + std::min(row.lower, 15u);
    });
    sort_by(rows, spare, [](const SweptRow& row) { return row.front; });
    if (!turns.empty()) sort_by(rows, spare, [](const SweptRow& row) { return row.turn; });
    Index lane = 0;
    for (std::size_t k = 0; k < rows.size(); ++k, lane = (lane + 1) % kPack) {
      const SweptRow& row = rows[k];
      if (k > 0 && (row.turn != rows[k - 1].turn || row.front != rows[k - 1].front)) lane = 0;
      auto& own = packs[row.turn];
      if (lane == 0) own.push_back({0, 0});
      own.back() = {std::max(own.back()[0], row.lower), std::max(own.back()[1], row.upper)};
      place_[row.state] = static_cast<Index>(own.size() - 1) * kPack + lane;
    }
  }

  std::vector<Index> first_place;
  lower_.start = upper_.start = {0};
  for (const auto& own : packs) {
    first_place.push_back(size_);
    if (lower_.start.back() == 0) head_ = size_;
    for (const auto& [lower, upper] : own) {
      lower_.start.push_back(lower_.start.back() + lower);
      upper_.start.push_back(upper_.start.back() + upper);
      size_ += kPack;
    }
  }
  for (Index state = 0; state < turns.size(); ++state) place_[state] += first_place[turns[state]];
  for (Half* half : {&lower_, &upper_}) {
    interrupt.check();
    resize_large(half->entries, half->start.back());
  }
  refresh(generator);
}

template <class Real>
void Wavefronts<Real>::refresh(const Generator& generator) {
  for (Index state = 0; state < place_.size(); ++state) {
    const Index place = place_[state], lane = place % kPack;
    const double holding = generator.holding[state];
    Entry* lower = lower_.entries.data() + lower_.start[place / kPack];
    Entry* upper = upper_.entries.data() + upper_.start[place / kPack];
    for (const Inflows* from : {&generator.lower, &generator.upper}) {
      for (Index e = from->start[state], end = from->start[state + 1]; e < end; ++e) {
        const Index source = place_[from->source[e]];
        Entry* entry = source < place ? lower++ : upper++;
        entry->weight[lane] = static_cast<Real>(from->rate[e] * holding);
        entry->source[lane] = source;
      }
    }
  }
}

template class Wavefronts<float>;
template class Wavefronts<double>;

}  // namespace taktline
