// The worklist of GraphFlow, and the parts that come and go.

#include <tuple>

#include "simulation/plant/graph/graph_flow.h"

namespace taktline::graph {

double GraphFlow::ring_own(std::size_t clock, double now) {
  if (clock >= clocked_.size()) return turn_shift(clock - clocked_.size(), now);
  ring_place(*clocked_[clock], now);
  return now;
}

void GraphFlow::ring_place(Place& place, double now) {
  const std::size_t clock = place.clock;
  if (place.kind == Kind::belt) return reach_end(place, now);
  if (place.kind == Kind::supply) {
    events::Supply& raw = supplies_[clock - graph_.places[supplies_[0].buffer].clock];
    supply(raw, now);
    return set_own(clock, now + raw.gaps.next());
  }
  set_own(clock, Clocks::kNever);
  // The batches that its parts would rather join get their turn first.
  for (const Link* feeder : place.feeders) {
    for (const Link* link = feeder->way->links.data(); link != feeder; ++link) {
      link->to->ripe = true;
      wake(*link->to);
    }
  }
  place.ripe = true;
  wake(place);
}

void GraphFlow::idle_failed(Station& station) {
  Place& place = graph_.places[station.number];
  if (!place.gathers) --place.room;
  if (place.reserves) wake(place);
}

void GraphFlow::settle(double now) {
  while (!awake_.empty() || !freed_limits_.empty()) {
    if (awake_.empty()) {
      share_out(now);
    } else {
      Place& place = *awake_.pop();
      place.awake = false;
      serve(place, now);
    }
  }
}

// Hands out the room that has come free in contested limits, part by part.
void GraphFlow::share_out(double now) {
  contenders_.clear();
  for (Limit* limit : freed_limits_) {
    limit->room += std::exchange(limit->held_back, 0);
    for (const Link* gate : limit->gates) {
      if (gate->claims) contenders_.push_back(gate->way->origin);
      contenders_.push_back(gate->to);
    }
  }
  freed_limits_.clear();
  while (admit_longest_wait(now)) continue;
  for (Place* place : contenders_) {
    if (place->intricate) wake(*place);
  }
}

// Of the destinations of one part, the first listed wins.
bool GraphFlow::admit_longest_wait(double now) {
  Place* winner = nullptr;
  std::pair<double, const Link*> best;
  std::int64_t batch = 0;
  for (Place* place : contenders_) {
    const Link* link = place->gathers || place->room > 0 ? first_waiting(place->feeders) : nullptr;
    if (!link) continue;
    const std::pair wait(place->gathers ? waiting_since(*place) : ready_since(*link), link);
    if (winner && best <= wait) continue;
    std::int64_t parts = 0;
    if (place->gathers) {
      const std::int64_t room =
          place->reserves ? room_to_reserve(place->way->links[0]) : Place::kPlenty;
      place->ripe = true;
      if (room <= 0 || (parts = startable(*place, now, room)) == 0) continue;
    }
    std::tie(winner, best, batch) = std::tuple(place, wait, parts);
  }
  if (!winner) return false;
  batch > 0 ? start(*winner, batch, now) : admit(*best.second, now);
  return true;
}

// Lets a place take all that it can.
void GraphFlow::serve(Place& place, double now) {
  if (place.gathers) gather(place, now);
  if (place.claimed) return serve_claims(place, now);
  while (place.room > 0) {
    const Link* link = first_waiting(place.feeders);
    if (!link) return;
    admit(*link, now);
  }
}

void GraphFlow::admit(const Link& link, double now) {
  Room left;
  move(&link, fetch(link, left, now), now);
  put_off(left, now);
}

// Leaves it to the worklist to fill the room.
void GraphFlow::put_off(Room left, double now) {
  if (left.server) set_idle(*left.place, *left.server, now);
  if (left.place) wake(*left.place);
}

// They are served as listed. A short batch cannot wait for more if a later one would take its part.
void GraphFlow::wake_destinations(const Way& way) {
  for (const Link& link : way.links) {
    if (&link != &way.links.back() && way.links.back().to->batch.most == 1) link.to->ripe = true;
    wake(*link.to);
  }
}

void GraphFlow::fetched_from(Place& origin, PartId part, double now) {
  if (origin.standing) restart(origin, now);
  if (origin.kind != Kind::supply) return;
  graph_.parts[part].born = epoch_ + now;
  enter(origin, part, now);
}

// Even an entry without places takes a raw part, if the station then starts on it at once.
void GraphFlow::supply(events::Supply& raw, double now) {
  Place& entry = graph_.places[raw.buffer];
  Way& way = *entry.way;
  bool accepted = entry.room > 0 || way.queue.size == 0;
  if (accepted) {
    --entry.room;
    entry.count.add(1, now);
    hold(way, graph_.parts.create(0), now);
    if (entry.room < 0) way.links[0].to->ripe = true;  // a batch cannot wait for more
    wake(*way.links[0].to);
    settle(now);
    accepted = entry.room >= 0;
  }
  if (entry.room < 0) {
    ++entry.room;
    entry.count.add(-1, now);
    graph_.parts.remove(way.queue.pop(graph_.parts));
    wake_destinations(way);
  }
  if (!accepted) entry.changes_at_loss = moves_ + repairs_;
  entry.losses_in_a_row = accepted ? 0 : entry.losses_in_a_row + 1;
  ++raw.counts[accepted ? kAccepted : kLost];
}

void GraphFlow::scrap(Place& place, PartId part, double now) {
  release(place.limits);
  if (place.reserves) {
    reserve(place.way->links[0], -1);
    wake(*place.way->links[0].to);
  }
  discard(place, part, now);
}

void GraphFlow::discard(const Place& origin, PartId part, double now) {
  if (origin.timed) count_departure(part, kScrapped, now);
  remove(part, now);
}

}  // namespace taktline::graph
