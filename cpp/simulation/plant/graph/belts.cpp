// The conveyors of GraphFlow. All parts take equally long, so one clock serves a belt.

#include "simulation/plant/graph/graph_flow.h"

namespace taktline::graph {

void GraphFlow::board(Place& belt, PartId part, double now) {
  --belt.room;
  belt.count.add(1, now);
  graph_.parts[part].ready = epoch_ + now + belt.transit - belt.stood;
  belt.in_transit.push(part, graph_.parts);
  if (belt.in_transit.size == 1) set_own(belt.clock, now + belt.transit);
}

void GraphFlow::reach_end(Place& belt, double now) {
  ++moves_;
  const PartId part = belt.in_transit.pop(graph_.parts);
  Way& way = draw(belt, belt.way);
  set_belt_clock(belt, now);
  if (send(way, part, now)) {
    ++belt.room;
    belt.count.add(-1, now);
    return pass_room_back({&belt, nullptr}, now);
  }
  hold(way, part, now);
  if (belt.accumulating) return;
  belt.standing = true;
  belt.room -= 2 * Place::kPlenty;
  belt.stopped_at = epoch_ + now;
  set_own(belt.clock, Clocks::kNever);
}

void GraphFlow::restart(Place& belt, double now) {
  belt.standing = false;
  belt.room += 2 * Place::kPlenty;
  belt.stood += epoch_ + now - belt.stopped_at;
  set_belt_clock(belt, now);
}

void GraphFlow::set_belt_clock(const Place& belt, double now) {
  if (belt.in_transit.size == 0) return set_own(belt.clock, Clocks::kNever);
  set_own(belt.clock,
          std::max(now, graph_.parts[belt.in_transit.head].ready + belt.stood - epoch_));
}

}  // namespace taktline::graph
