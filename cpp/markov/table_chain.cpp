#include "markov/table_chain.h"

#include <algorithm>

#include "markov/any_chain.h"

namespace taktline {
namespace {

constexpr std::size_t kMostVariables = 63;  // each has at least one bit of a key

Key range_of(const EventTable::Variable& variable) {
  return static_cast<Key>(std::int64_t{variable.high} - variable.low);
}

}  // namespace

template <class Emit>
void TableChain::transitions(Key key, Emit&& emit) const {
  std::int32_t values[kMostVariables];
  unpack(key, values);
  for (const auto& event : table_.events) {
    const double rate = table_.rate(event, values);
    if (rate == 0) continue;
    Key next = key;
    for (const auto& update : event.updates) {
      const std::int64_t step =
          std::int64_t{table_.updated(event, update, values)} - values[update.variable];
      next += static_cast<Key>(step) << fields_[update.variable].shift;
    }
    emit(next, rate);
  }
}

TableChain::TableChain(EventTable table, double most_transitions, Interrupt& interrupt)
    : table_(std::move(table)) {
  std::vector<Key> largest;
  for (const auto& variable : table_.variables)
    largest.push_back(std::max<Key>(1, range_of(variable)));
  fields_ = pack_fields(largest);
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
  std::int32_t values[kMostVariables];
  for (std::size_t i = 0; i < chain_.states.size(); ++i) {
    if (i % 4096 == 0) interrupt.check();
    unpack(chain_.states[i], values);
    Eigen::Index row = 0;
    const auto count = [&](double value) {
      result(row, 0) += probabilities[i] * value;
      result(row, 1) = std::min(result(row, 1), value);
      result(row, 2) = std::max(result(row, 2), value);
      ++row;
    };
    for (const auto& measure : table_.measures) count(table_.measured(measure, values));
    for (const auto& event : table_.events) count(table_.rate(event, values));
  }
  return result;
}

}  // namespace taktline
