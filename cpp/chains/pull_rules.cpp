#include "chains/pull_rules.h"

#include <algorithm>
#include <limits>

namespace taktline {

PullRules::PullRules(const LineRules& line, PullLayout layout)
    : line_(line),
      layout_(std::move(layout)),
      first_(layout_.supplied),
      end_(static_cast<int>(line.stages().size()) - layout_.demanded),
      begin_(end_) {
  for (const CardLoop& loop : layout_.loops) begin_[loop.first].push_back(loop);
}

// An empty line, in which the first station has taken what it may.
Key PullRules::initial() const {
  Key key = line_.initial();
  if (layout_.demanded) key = line_.stages()[end_].level.with(key, layout_.most_backlog);
  for (;;) {
    Change change{key, 0};
    settle(change);
    if (change.starting == 0) return key;
    const auto keep = [&](Key next, double) { key = next; };
    line_.start(change, 1, keep);
  }
}

void PullRules::locate(Key key, Gates& gates) const {
  const auto& stages = line_.stages();
  // The parts that have passed each gate and are not delivered yet.
  std::array<std::int64_t, kMostStages + 1> beyond;
  std::int64_t net = 0;
  if (layout_.demanded) {
    net = static_cast<std::int64_t>(stages[end_].level.get(key)) - layout_.most_backlog;
  }
  const std::int64_t backlog = std::max<std::int64_t>(0, -net);
  gates.stock[end_] = net + backlog;
  gates.queue[end_] = backlog;
  beyond[end_] = 0;

  for (int j = end_ - 1; j >= first_; --j) {
    const auto& state = line_.state_of(j, key);
    const std::int64_t started = beyond[j + 1] + gates.stock[j + 1] + state.in_process;
    std::int64_t allowed = std::numeric_limits<std::int32_t>::max();
    if (j == first_ && begin_[j].empty()) allowed = state.starved;
    for (const CardLoop& loop : begin_[j]) {
      std::int64_t held = started - beyond[loop.last + 1];
      if (loop.returns == CardLoop::kCompletion) held -= gates.stock[loop.last + 1];
      if (loop.returns == CardLoop::kDemand) held -= backlog;
      allowed = std::min(allowed, loop.cards - held);
    }
    std::int64_t waiting = allowed;
    if (j > 0) {
      waiting = static_cast<std::int64_t>(stages[j].level.get(key));
      waiting += line_.state_of(j - 1, key).finished;
    }
    gates.queue[j] = std::min(waiting, allowed);
    gates.stock[j] = waiting - gates.queue[j];
    gates.gap = allowed - gates.queue[j];
    beyond[j] = started + gates.queue[j];
  }
}

// A part that a station finishes stays on its server until `settle`, unless it is the last.
void PullRules::finish(int j, Key before, Change& change) const {
  const auto& stages = line_.stages();
  if (j < first_) {
    Gates gates;
    locate(before, gates);
    if (gates.gap > 0 || gates.stock[first_] < layout_.raw_places) return;
  } else if (j < end_ - 1) {
    return;
  } else if (j == end_) {
    if (stages[end_].level.get(change.key) > 0) change.key -= stages[end_].level.one();
  } else if (layout_.demanded) {
    change.key += stages[end_].level.one();
  }
  line_.release(j, change);
}

// One event lets each station start at most one part.
void PullRules::settle(Change& change) const {
  const auto& stages = line_.stages();
  Gates gates;
  locate(change.key, gates);
  const auto starts = [&](int j) {
    if (line_.state_of(j, change.key).starved == 0) return false;
    change.starting |= std::uint64_t{1} << j;
    return true;
  };
  // Without a loop, the first gate opens even for a server that is released only now.
  const auto open = [&](int j) { return j == first_ && begin_[j].empty(); };
  if (layout_.demanded) starts(end_);
  for (int j = end_ - 1; j > 0; --j) {
    const bool held = line_.state_of(j - 1, change.key).finished > 0;
    const bool waits = held || stages[j].level.get(change.key) > 0;
    if ((open(j) ? waits : gates.queue[j] > 0) && starts(j)) {
      if (!held) change.key -= stages[j].level.one();
    } else if (held && stages[j].level.get(change.key) < stages[j].places) {
      change.key += stages[j].level.one();
    } else {
      continue;
    }
    if (held) line_.release(j - 1, change);
  }
  if (layout_.supplied || open(0) || gates.queue[0] > 0) starts(0);
}

}  // namespace taktline
