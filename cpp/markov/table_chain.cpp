#include "markov/table_chain.h"

#include <algorithm>

#include "markov/any_chain.h"

namespace taktline {
namespace {

constexpr std::size_t kMostVariables = 63;  // each has at least one bit of a key
constexpr std::size_t kMostSums = 256;

Key range_of(const EventTable::Variable& variable) {
  return static_cast<Key>(std::int64_t{variable.high} - variable.low);
}

}  // namespace

void TableChain::find_shortcuts() {
  const int count = static_cast<int>(fields_.size());
  // The list of sums has each variable, then its negative, and then `sums_`.
  const auto sum_of = [&](const auto& terms) {
    if (terms.size() == 1 && std::abs(terms[0].second) == 1) {
      return terms[0].first + (terms[0].second < 0) * count;
    }
    const auto at = std::ranges::find(sums_, terms) - sums_.begin();
    if (at == std::ssize(sums_)) sums_.push_back(terms);
    return 2 * count + static_cast<int>(at);
  };
  for (const auto& event : table_.events) {
    const double rate = event.rate.constant().value_or(-1);
    const bool plain = rate > 0 && sums_.size() + event.tests.size() <= kMostSums &&
                       std::ranges::none_of(
                           event.updates, [](const auto& each) { return each.value.has_value(); });
    Shortcut shortcut{0, 0, plain ? rate : -1, 0};
    for (std::size_t k = 0; plain && k < event.tests.size(); ++k) {
      bounds_.push_back({sum_of(event.tests[k].terms), event.tests[k].most});
    }
    shortcut.guard_end = static_cast<std::uint32_t>(bounds_.size());
    for (std::size_t k = 0; plain && k < event.updates.size(); ++k) {
      const int index = event.updates[k].variable;
      const std::int64_t step = event.updates[k].step;
      const auto& variable = table_.variables[index];
      bounds_.push_back(step > 0 ? Bound{index, variable.high - step}
                                 : Bound{index + count, step - variable.low});
      shortcut.step += static_cast<Key>(step) << fields_[index].shift;
    }
    shortcut.range_end = static_cast<std::uint32_t>(bounds_.size());
    shortcuts_.push_back(shortcut);
  }
}

template <class Visit>
void TableChain::for_each_event(Key key, const std::int32_t* values, Visit&& visit) const {
  std::int64_t sums[2 * kMostVariables + kMostSums];
  const std::size_t count = fields_.size();
  for (std::size_t i = 0; i < count; ++i) sums[count + i] = -(sums[i] = values[i]);
  for (std::size_t s = 0; s < sums_.size(); ++s) {
    std::int64_t sum = 0;
    for (const auto& [variable, weight] : sums_[s]) sum += weight * values[variable];
    sums[2 * count + s] = sum;
  }
  const auto hold = [&](std::uint32_t first, std::uint32_t end) {
    for (; first < end; ++first) {
      if (sums[bounds_[first].sum] > bounds_[first].most) return false;
    }
    return true;
  };

  std::uint32_t first = 0;
  for (std::size_t e = 0; e < shortcuts_.size(); first = shortcuts_[e++].range_end) {
    const Shortcut& shortcut = shortcuts_[e];
    if (!hold(first, shortcut.guard_end)) continue;
    if (shortcut.rate > 0 && hold(shortcut.guard_end, shortcut.range_end)) {
      visit(e, shortcut.rate, key + shortcut.step);
      continue;
    }
    const auto& event = table_.events[e];
    const double rate = table_.rate(event, values);
    if (rate == 0) continue;
    Key next = key;
    for (const auto& update : event.updates) {
      const std::int64_t step =
          std::int64_t{table_.updated(event, update, values)} - values[update.variable];
      next += static_cast<Key>(step) << fields_[update.variable].shift;
    }
    visit(e, rate, next);
  }
}

template <class Emit>
void TableChain::transitions(Key key, Emit&& emit) const {
  std::int32_t values[kMostVariables];
  unpack(key, values);
  for_each_event(key, values, [&](std::size_t, double rate, Key next) { emit(next, rate); });
}

TableChain::TableChain(EventTable table, double most_transitions, Interrupt& interrupt)
    : table_(std::move(table)) {
  std::vector<Key> largest;
  for (const auto& variable : table_.variables)
    largest.push_back(std::max<Key>(1, range_of(variable)));
  fields_ = pack_fields(largest);
  find_shortcuts();
  chain_ = assemble(*this, interrupt, most_transitions);
}

Key TableChain::initial() const {
  Key key = 0;
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    const auto& variable = table_.variables[i];
    key = fields_[i].with(key, static_cast<Key>(std::int64_t{variable.start} - variable.low));
  }
  return key;
}

Index TableChain::start() const {
  return static_cast<Index>(std::ranges::lower_bound(chain_.states, initial()) -
                            chain_.states.begin());
}

void TableChain::unpack(Key key, std::int32_t* values) const {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    values[i] = static_cast<std::int32_t>(fields_[i].get(key) + table_.variables[i].low);
  }
}

SteadyState TableChain::solve(const SolverOptions& options, Interrupt& interrupt) const {
  Geometry geometry{fields_, std::vector<Key>(fields_.size()), [&] { return chain_.states; }};
  for (Key key : chain_.states) {
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      geometry.extents[i] = std::max(geometry.extents[i], fields_[i].get(key));
    }
  }
  geometry.memory = slowest_step(chain_.generator);
  return solve_steady_state(chain_.generator, geometry, options, interrupt);
}

TableChain::Values TableChain::values(Index first, Index count) const {
  Values result(count, fields_.size());
  for (Index i = 0; i < count; ++i) unpack(chain_.states.at(first + i), &result(i, 0));
  return result;
}

Eigen::MatrixX3d TableChain::means(const Eigen::Ref<const Vector>& probabilities,
                                   Interrupt& interrupt) const {
  Eigen::MatrixX3d result(table_.measures.size() + table_.events.size(), 3);
  result.rowwise() = Eigen::RowVector3d(0, INFINITY, -INFINITY);
  result.bottomRows(table_.events.size()).setZero();
  const std::size_t measures = table_.measures.size();
  std::int32_t values[kMostVariables];
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    if (i % 4096 == 0) interrupt.check();
    unpack(chain_.states[i], values);
    const auto count = [&](std::size_t row, double value) {
      result(row, 0) += probabilities[i] * value;
      result(row, 1) = std::min(result(row, 1), value);
      result(row, 2) = std::max(result(row, 2), value);
    };
    for (std::size_t m = 0; m < measures; ++m)
      count(m, table_.measured(table_.measures[m], values));
    for_each_event(chain_.states[i], values,
                   [&](std::size_t event, double rate, Key) { count(measures + event, rate); });
  }
  return result;
}

}  // namespace taktline
