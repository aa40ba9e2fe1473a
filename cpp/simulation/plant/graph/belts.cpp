// The conveyors of GraphFlow. All parts take equally long, so one clock serves a belt.

#include "simulation/plant/graph/graph_flow.h"

namespace taktline::graph {
namespace {

constexpr std::int64_t kClosed = 2 * Place::kPlenty;  // taken off the room of a belt while it is so

}  // namespace

void GraphFlow::board(Place& belt, PartId part, double now) {
  --belt.room;
  belt.count.add(1, now);
  graph_.parts[part].ready = epoch_ + now + belt.transit - belt.stood;
  graph_.parts[part].boarded = clocks_.event;
  belt.in_transit.push(part, graph_.parts);
  if (belt.in_transit.size == 1) set_own(belt.clock, now + belt.transit);
}

void GraphFlow::reach_end(Place& belt, double now) {
  ++moves_;
  const PartId part = belt.in_transit.pop(graph_.parts);
  belt.last_due = graph_.parts[part].ready;
  Way& way = draw(belt, part);
  const bool leaves = send(way, part, now);
  if (!leaves) hold(way, part, now);
  belt.standing = !leaves && !belt.accumulating;
  belt.stopped_at = epoch_ + now;
  set_belt_clock(belt, now);
  if (!leaves) return;
  ++belt.room;
  belt.count.add(-1, now);
  pass_room_back({&belt, nullptr}, now);
}

void GraphFlow::restart(Place& belt, double now) {
  belt.standing = false;
  belt.restarted = clocks_.event;
  belt.stood += epoch_ + now - belt.stopped_at;
  set_belt_clock(belt, now);
}

// Parts that boarded together arrive together, however the clock has been rounded since.
void GraphFlow::set_belt_clock(Place& belt, double now) {
  double due = Clocks::kNever;
  if (belt.in_transit.size > 0 && !belt.standing) {
    const double ready = graph_.parts[belt.in_transit.head].ready;
    due = ready <= belt.last_due ? now : std::max(now, ready + belt.stood - epoch_);
  }
  set_own(belt.clock, due);
  if (belt.in_transit.size > 0) {
    const std::uint32_t boarded = graph_.parts[belt.in_transit.head].boarded;
    const bool has_stood = clocks_.event - belt.restarted < clocks_.event - boarded;
    clocks_.cause(servers_.size() + belt.clock) = has_stood ? belt.restarted : boarded;
  }
  const bool closed = belt.standing || (!belt.accumulating && due == now);
  if (closed != std::exchange(belt.closed, closed)) belt.room += closed ? -kClosed : kClosed;
}

}  // namespace taktline::graph
