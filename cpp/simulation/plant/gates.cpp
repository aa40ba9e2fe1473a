#include "simulation/gates.h"

#include <algorithm>
#include <utility>

namespace taktline {

Gates::Gates(const LineSpec& line) : line_(line), gates_(line.stations.size() + 1) {
  for (const CardLoop& loop : line.control->loops) {
    const int index = static_cast<int>(free_.size());
    free_.push_back(loop.cards);
    gates_[loop.first].begin.push_back(index);
    gates_[loop.first].shut += loop.cards == 0;
    Gate& end = gates_[loop.last + 1];
    std::vector<int>* const freeing[] = {&end.withdraw, &end.complete, &ordering_};
    freeing[loop.returns]->push_back(index);
  }
  gated_ = !gates_[0].begin.empty();
  gates_[0].stock.value = !line.supply;  // a part that is never used up
  gates_.back().shut = line.control->demand.has_value();
  wake(0);
}

bool Gates::supply(double now, bool server_waits) {
  Gate& gate = gates_[0];
  const bool open = gated_ ? gate.shut == 0 : server_waits;
  if (!open && static_cast<std::uint64_t>(gate.stock.value) >= line_.stations[0].places) {
    return false;
  }
  gate.stock.add(1, now);
  wake(0);
  return true;
}

void Gates::demand(double now) {
  if (gates_.back().stock.value == 0) {
    const bool lost = static_cast<std::uint64_t>(backlog_.value) >= line_.control->backlog;
    ++demands_[lost ? kTurnedAway : kBackordered];
    if (lost) return;
  }
  ++demands_[kOrdered];
  change_backlog(1, now);
  wake(static_cast<int>(gates_.size()) - 1);
  for (int loop : ordering_) free(loop);
}

void Gates::complete(int station, double now) {
  Gate& gate = gates_[station + 1];
  gate.stock.add(1, now);
  wake(station + 1);
  for (int loop : gate.complete) free(loop);
}

void Gates::scrap(int station) {
  const auto& loops = line_.control->loops;
  for (int loop = 0; loop < static_cast<int>(loops.size()); ++loop) {
    if (loops[loop].first <= station && station <= loops[loop].last) free(loop);
  }
}

void Gates::wake(int gate) {
  if (!std::exchange(gates_[gate].awake, true)) awake_.push_back(gate);
}

void Gates::free(int loop) {
  const int first = line_.control->loops[loop].first;
  if (free_[loop]++ == 0 && --gates_[first].shut == 0) wake(first);
}

void Gates::pass(int index, double now) {
  Gate& gate = gates_[index];
  if (index > 0 || line_.supply) gate.stock.add(-1, now);
  for (int loop : gate.begin) gate.shut += --free_[loop] == 0;
  for (int loop : gate.withdraw) free(loop);
  if (&gate != &gates_.back()) return gate.queue.add(1, now);
  if (line_.control->demand) change_backlog(-1, now);
}

void Gates::change_backlog(int step, double now) {
  time_at_backlog_[std::min<std::int64_t>(backlog_.value, kTail)] += now - backlog_since_;
  backlog_since_ = now;
  backlog_.add(step, now);
  gates_.back().shut = backlog_.value == 0;
}

double Gates::Count::collect(double now) {
  return std::max(0.0, std::exchange(sum, 0.0) + static_cast<double>(value) * now);
}

void Gates::collect(double* totals, double now) {
  const std::size_t stations = line_.stations.size();
  if (line_.supply) (totals + kLineColumns)[kWaiting] += gates_[0].stock.collect(now);
  double* row = totals + push_columns(line_);
  for (std::size_t j = 0; j < stations; ++j, row += kGateColumns) {
    const double queue = gates_[j].queue.collect(now), stock = gates_[j + 1].stock.collect(now);
    row[kAtStation] += queue;
    row[kInStock] += stock;
    totals[kPartTime] += (j == 0 ? queue : 0) + (j + 1 == stations ? stock : 0);
  }
  if (!line_.control->demand) return;

  change_backlog(0, now);
  backlog_since_ = 0;
  demands_[kBacklog] = backlog_.collect(now);
  demands_[kDemandSpan] = now;
  for (double& total : demands_) *row++ += std::exchange(total, 0.0);
  double above = 0;
  for (int n = kTail; n-- > 0;) row[n] += above += time_at_backlog_[n + 1];
  time_at_backlog_.fill(0);
}

}  // namespace taktline
