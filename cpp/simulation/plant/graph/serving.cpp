// The worklist of GraphFlow, and the parts that come and go.

#include <algorithm>

#include "simulation/plant/graph/graph_flow.h"

namespace taktline::graph {

void GraphFlow::ring_own(std::size_t clock, double now) {
  Place& place = *clocked_[clock];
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
  while (!freed_limits_.empty() || !awake_.empty()) {
    if (!freed_limits_.empty()) {
      share_out(*freed_limits_.pop(), now);
    } else {
      Place& place = *awake_.pop();
      place.awake = false;
      serve(place, now);
    }
  }
}

// Offers the room in a limit to the places at which parts enter it, the longest wait first.
void GraphFlow::share_out(Limit& limit, double now) {
  limit.awake = false;
  waits_.clear();
  for (const Link* link : limit.gates) {
    const Place& origin = *link->way->origin;
    if (link->claims && origin.count.value > 0) waits_.emplace_back(origin.barred_since, link->to);
    if (link->way->queue.size > 0) waits_.emplace_back(ready_since(*link), link->to);
  }
  std::ranges::sort(waits_);
  for (const auto& [since, place] : waits_) {
    if (limit.room <= 0) break;
    serve(*place, now);
    if (place->reserves) serve(*place->way->links[0].to, now);
  }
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
  wip_.add(1, now);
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
  if (origin.timed) count_departure(graph_.parts[part].born, kScrapped, now);
  remove(part, now);
}

}  // namespace taktline::graph
