#include "simulation/lanes/lane_gates.h"

#include <bit>
#include <utility>

#include "simulation/plant/station_draws.h"

namespace taktline {

static_assert(kLaneTail == kTail && kNoLimit == PlantSpec::kUnlimited);

LaneGates::LaneGates(const PlantSpec& plant, const std::vector<int>& row, const Source& source)
    : row_(row),
      layout_(plant.layout()),
      demand_(demand_draws(plant, source)),
      gates_(row.size() + 1),
      bounds_(gates_.size()) {
  std::vector<int> position(row.size());
  for (int j = 0; j < static_cast<int>(row.size()); ++j) position[row[j]] = j;
  const auto source_of = [&](const CardLoop& loop) -> LaneRing& {
    LaneGate& end = gates_[position[loop.last] + 1];
    if (loop.returns == CardLoop::kDemand) return control_.ordered;
    return loop.returns == CardLoop::kWithdrawal ? end.passed : end.reached;
  };
  for (const CardLoop& loop : plant.control->loops) reach(source_of(loop), loop.cards);
  for (std::size_t j = 0; j < row.size(); ++j) {
    gates_[j].places = plant.buffers[plant.links.input(row[j])].places;
    if (gates_[j].places == kNoLimit) continue;
    reach(j == 0 ? gates_[0].passed : gates_[j].started, gates_[j].places);
  }
  if (demand_) {
    control_.demand = &*demand_;
    control_.most_backlog = plant.control->backlog;
    reach(control_.ordered, kBlock);
    reach(gates_.back().passed, kTail + kBlock);
    if (control_.most_backlog != kNoLimit) reach(gates_.back().passed, control_.most_backlog);
  }
  for (LaneRing* ring : rings_) ring->rows = rows_.emplace_back(ring->mask + 1, Row{}).data();

  for (const CardLoop& loop : plant.control->loops) {
    bounds_[position[loop.first]].push_back(
        {source_of(loop), static_cast<std::uint64_t>(loop.cards)});
  }
  for (std::size_t j = 0; j < gates_.size(); ++j) {
    gates_[j].bounds = bounds_[j].data();
    gates_[j].bound_count = static_cast<int>(bounds_[j].size());
  }
  control_.gates = gates_.data();
}

// Makes a ring long enough to look so many parts back.
void LaneGates::reach(LaneRing& ring, std::uint64_t lag) {
  if (ring.mask == 0) rings_.push_back(&ring);
  ring.mask |= std::bit_ceil(lag + 1) - 1 + (lag == 0);
}

std::size_t LaneGates::rows() const {
  std::size_t count = 0;
  for (const auto& rows : rows_) count += rows.size();
  return count;
}

void LaneGates::collect(int lane, double parts, LaneStation* stations, double* totals) {
  const auto take = [lane](Row& row) { return std::exchange(row.lane[lane], 0.0); };
  double stock_before = 0;
  for (std::size_t j = 0; j < row_.size(); ++j) {
    double* row = layout_.of_stage(totals, row_[j]);
    const double queue = take(gates_[j].queue);
    if (j > 0) {
      const double held = stations[j - 1].blocked.lane[lane];
      stations[j].waiting.lane[lane] = std::max(0.0, stock_before + queue - held);
    }
    row[kAtStation] += queue + stations[j].occupied.lane[lane];
    row[kInStock] += stock_before = take(gates_[j + 1].stock);
  }
  if (!demand_) return;
  double* row = totals + layout_.demand;
  row[kOrdered] += parts;
  row[kBackordered] += take(control_.backordered);
  row[kTurnedAway] += take(control_.turned_away);
  row[kBacklog] += take(control_.backlog);
  row[kDemandSpan] += take(control_.span);
  for (int n = 0; n < kTail; ++n) totals[layout_.tail + n] += take(control_.tail[n]);
}

void LaneGates::rebase(const LaneOrigin& origin) {
  shift_back(control_.latest_order, origin);
  for (auto& rows : rows_) {
    for (Row& row : rows) shift_back(row, origin);
  }
}

}  // namespace taktline
