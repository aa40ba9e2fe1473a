#include "simulation/plant/gates.h"

#include <algorithm>
#include <utility>

namespace taktline {

Gates::Gates(const PlantSpec& plant)
    : plant_(plant),
      gates_(plant.buffers.size() + 1),
      position_(plant.stations.size()),
      exit_(static_cast<int>(plant.buffers.size())) {
  const std::vector<int> row = plant.links.row();
  for (int at = 0; at < static_cast<int>(row.size()); ++at) position_[row[at]] = at;
  entry_ = plant.links.input(row.front());
  supplied_ = plant.buffers[entry_].supply.has_value();
  for (const CardLoop& loop : plant.control->loops) {
    const int index = static_cast<int>(free_.size());
    free_.push_back(loop.cards);
    start_.push_back(plant.links.input(loop.first));
    Gate &start = gates_[start_.back()], &end = gates_[gate_after(loop.last)];
    start.begin.push_back(index);
    if (loop.cards == 0) ++start.shut;
    std::vector<int>* const freeing[] = {&end.withdraw, &end.complete, &ordering_};
    freeing[loop.returns]->push_back(index);
  }
  gated_ = !gates_[entry_].begin.empty();
  if (!supplied_) gates_[entry_].stock.value = 1;  // a part that is never used up
  if (plant.control->demand) gates_.back().shut = 1;
  wake(entry_);
}

bool Gates::takes_supply(bool server_waits) const {
  const Gate& gate = gates_[entry_];
  const bool open = gated_ ? gate.shut == 0 : server_waits;
  return open || static_cast<std::uint64_t>(gate.stock.value) < plant_.buffers[entry_].places;
}

bool Gates::takes_demand() const {
  return gates_.back().stock.value > 0 ||
         static_cast<std::uint64_t>(backlog_.value) < plant_.control->backlog;
}

bool Gates::supply(double now, bool server_waits) {
  if (!takes_supply(server_waits)) return false;
  gates_[entry_].stock.add(1, now);
  wake(entry_);
  return true;
}

void Gates::demand(double now) {
  if (gates_.back().stock.value == 0) {
    const bool lost = !takes_demand();
    ++demands_[lost ? kTurnedAway : kBackordered];
    if (lost) return;
  }
  ++demands_[kOrdered];
  change_backlog(1, now);
  wake(exit());
  for (int loop : ordering_) free(loop);
}

void Gates::complete(int index, double now) {
  Gate& gate = gates_[index];
  gate.stock.add(1, now);
  wake(index);
  for (int loop : gate.complete) free(loop);
}

void Gates::scrap(int station) {
  const auto& loops = plant_.control->loops;
  const int at = position_[station];
  for (int loop = 0; loop < static_cast<int>(loops.size()); ++loop) {
    if (position_[loops[loop].first] <= at && at <= position_[loops[loop].last]) free(loop);
  }
}

bool Gates::awaits_demand() const {
  if (!plant_.control->demand) return false;
  if (gates_.back().stock.value > 0) return true;
  return static_cast<std::uint64_t>(backlog_.value) < plant_.control->backlog &&
         std::ranges::any_of(ordering_, [&](int loop) { return free_[loop] == 0; });
}

int Gates::gate_after(int station) const {
  const int buffer = plant_.links.output(station);
  return buffer == Links::kExit ? exit() : buffer;
}

void Gates::wake(int gate) {
  if (!std::exchange(gates_[gate].awake, true)) awake_.push_back(gate);
}

void Gates::free(int loop) {
  if (free_[loop]++ == 0 && --gates_[start_[loop]].shut == 0) wake(start_[loop]);
}

void Gates::pass(int index, double now) {
  Gate& gate = gates_[index];
  if (index != entry_ || supplied_) gate.stock.add(-1, now);
  for (int loop : gate.begin) gate.shut += --free_[loop] == 0;
  for (int loop : gate.withdraw) free(loop);
  if (&gate != &gates_.back()) return gate.queue.add(1, now);
  if (plant_.control->demand) change_backlog(-1, now);
}

void Gates::change_backlog(int step, double now) {
  time_at_backlog_[std::min<std::int64_t>(backlog_.value, kTail)] += now - backlog_since_;
  backlog_since_ = now;
  backlog_.add(step, now);
  gates_.back().shut = backlog_.value == 0;
}

void Gates::collect(double* totals, double now) {
  const TotalsLayout layout = plant_.layout();
  if (supplied_) layout.of_buffer(totals, entry_)[kWaiting] += gates_[entry_].stock.collect(now);
  for (int station = 0; station < static_cast<int>(plant_.stations.size()); ++station) {
    const int before = plant_.links.input(station), after = gate_after(station);
    const double queue = gates_[before].queue.collect(now),
                 stock = gates_[after].stock.collect(now);
    double* row = layout.of_stage(totals, station);
    row[kAtStation] += queue;
    row[kInStock] += stock;
    // The buffers between the stations count their own parts.
    totals[kPartTime] += (before == entry_ ? queue : 0) + (after == exit() ? stock : 0);
  }
  if (!plant_.control->demand) return;

  change_backlog(0, now);
  backlog_since_ = 0;
  demands_[kBacklog] = backlog_.collect(now);
  demands_[kDemandSpan] = now;
  double *row = totals + layout.demand, *tail = totals + layout.tail;
  for (double& total : demands_) *row++ += std::exchange(total, 0.0);
  double above = 0;
  for (int n = kTail; n-- > 0;) tail[n] += above += time_at_backlog_[n + 1];
  time_at_backlog_.fill(0);
}

}  // namespace taktline
