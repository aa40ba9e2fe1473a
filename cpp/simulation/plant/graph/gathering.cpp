// The stations of GraphFlow that assemble, split, work in batches or reserve their next place.

#include <algorithm>

#include "simulation/plant/graph/graph_flow.h"

namespace taktline::graph {

// Sends on the pieces of all the parts that a server has finished. Until now `pieces` has counted
// those parts.
void GraphFlow::unload(Place& place, Server& server, bool first_is_good, double now) {
  Station& station = *place.station;
  const double scrap_share = (station.rejects - station.rework) / (1 - station.rework);
  const std::uint32_t parts = place.gathers ? server.pieces : 1;
  server.pieces = 0;
  PartId next = server.part;
  for (std::uint32_t k = 0; k < parts; ++k) {
    const PartId part = std::exchange(next, graph_.parts[next].next);
    if (k == 0 ? !first_is_good : scrap_share > 0 && station.draws.chance.next() < scrap_share) {
      scrap(place, part, now);
      continue;
    }
    const double born = graph_.parts[part].born;
    const Pieces& pieces = pieces_of(place, part);
    const std::uint32_t job = graph_.parts[part].job;
    const int more = static_cast<int>(pieces.size()) - 1;
    wip_.add(more, now);
    if (products_.exist()) products_.add_pieces(job, more, now);
    for (Limit* limit : place.limits) limit->room -= more;
    for (Way* first : pieces) {
      const PartId piece = first == pieces.front() ? part : graph_.parts.create(born);
      graph_.parts[piece].job = job;
      Way& way = draw_branch(place, first);
      if (send(way, piece, now)) continue;
      ++server.pieces;
      graph_.parts[piece].holder = server.clock;
      hold(way, piece, now);
    }
  }
  if (server.pieces > 0) return rest(station, server, events::blocked, now);
  put_off({&place, &server}, now);
}

// Starts the idle servers. One that reserves is started by its destination, and only applies here.
void GraphFlow::gather(Place& place, double now) {
  if (!place.reserves) {
    while (const std::int64_t parts = startable(place, now)) start(place, parts, now);
    return;
  }
  const std::int64_t most = place.batch.most;
  const std::int64_t barred = startable(place, now) > 0 ? (kits(place) + most - 1) / most : 0;
  if (place.count.value == 0) place.barred_since = epoch_ + now;
  place.count.add(static_cast<int>(barred - place.count.value), now);
  if (barred > 0) wake(*place.way->links[0].to);
}

// The parts that could be taken or assembled now, up to what the idle servers hold.
std::int64_t GraphFlow::kits(const Place& place) const {
  std::int64_t kits = std::int64_t{place.station->idle_servers.size()} * place.batch.most;
  if (kits == 0) return 0;
  kits = std::min(kits, room_in(place.kit_limits));
  for (const Input& input : place.inputs) {
    std::int64_t free = 0, limited = 0;
    for (const Link* link : input.links) {
      const std::int64_t waiting =
          link->way->origin->kind == Kind::endless ? Place::kPlenty : link->way->queue.size;
      if (link->limits->enters.empty()) {
        free += waiting;
      } else {
        limited += std::clamp<std::int64_t>(room_in(link->limits->enters) - limited, 0, waiting);
      }
    }
    if (free + limited < input.quantity) return 0;
    kits = std::min(kits, input.quantity == 1 ? free + limited : (free + limited) / input.quantity);
  }
  return std::max<std::int64_t>(kits, 0);
}

// When there first was something of each input.
double GraphFlow::waiting_since(const Place& place) const {
  double complete = 0;
  for (const Input& input : place.inputs) {
    double oldest = Clocks::kNever;
    for (const Link* link : input.links) {
      if (link->way->queue.size > 0) oldest = std::min(oldest, ready_since(*link));
    }
    complete = std::max(complete, oldest);
  }
  return complete;
}

// The parts with which a server may start now, if it has this `room` for them. A batch that is not
// full waits for its clock, which rings after the other events of its moment, since those may bring
// more.
std::int64_t GraphFlow::startable(Place& place, double now, std::int64_t room) {
  const std::int64_t parts = std::min<std::int64_t>({kits(place), place.batch.most, room});
  if (parts == place.batch.most || place.batch.most == 1) return parts;
  double due = parts > 0 ? now : Clocks::kNever;
  if (0 < parts && parts < place.batch.least) {
    due = std::max(now, waiting_since(place) - epoch_ + place.batch.wait);
  }
  if (place.ripe && due == now) return parts;
  place.ripe = false;
  if (due != own_time(place.clock)) set_own(place.clock, due);
  return 0;
}

void GraphFlow::start(Place& place, std::int64_t parts, double now) {
  Server& server = *place.station->idle_servers.pop();
  Queue batch;
  do {
    batch.push(take_kit(place, now), graph_.parts);
  } while (batch.size < parts && (place.assembles || first_waiting(place.feeders)));
  server.part = batch.head;
  server.pieces = batch.size;
  place.ripe = false;
  if (place.reserves) reserve(place.way->links[0], batch.size);
  begin<false>(*place.station, server, now);
}

// One part. An assembly builds all its pieces into the first.
PartId GraphFlow::take_kit(Place& place, double now) {
  PartId part = 0;
  for (Input& input : place.inputs) {
    for (std::uint32_t k = 0; k < input.quantity; ++k) {
      const Link& link = *first_waiting(input.links);
      if (link.claims) --input.reserved;
      Room left;
      const PartId piece = fetch(link, left, now);
      put_off(left, now);
      if (&input == place.inputs.data() && k == 0) {
        part = piece;
      } else {
        remove(piece, now);
      }
    }
  }
  if (place.assembles) {
    for (Limit* limit : place.limits) --limit->room;
  }
  return part;
}

// Gives the room of a place to the parts that wait and to the stations that have applied for it.
void GraphFlow::serve_claims(Place& place, double now) {
  for (;;) {
    if (!place.gathers && deliver_reserved(place, now)) continue;
    const Link* first = place.room > 0 ? first_waiting(place.feeders) : nullptr;
    double since = first ? ready_since(*first) : 0;
    std::int64_t parts = 0;
    for (const Link* link : place.feeders) {
      Place& origin = *link->way->origin;
      if (!link->claims || origin.count.value == 0) continue;
      if (first &&
          std::pair(int{first->rank}, since) <= std::pair(int{link->rank}, origin.barred_since)) {
        continue;
      }
      if (kits(origin) == 0) wake(origin);  // its parts or its room in a limit went elsewhere
      const std::int64_t room = room_to_reserve(*link);
      const std::int64_t wanted = room > 0 ? startable(origin, now, room) : 0;
      if (wanted == 0) continue;
      first = link;
      since = origin.barred_since;
      parts = wanted;
    }
    if (!first) return;
    if (parts == 0) {
      admit(*first, now);
      continue;
    }
    Place& origin = *first->way->origin;
    start(origin, parts, now);
    origin.count.add(-1, now);
    origin.barred_since = epoch_ + now;
    wake(origin);
  }
}

// Lets one finished part take the place that it reserved, unless a belt stands or a server failed.
bool GraphFlow::deliver_reserved(Place& place, double now) {
  if (place.closed || (place.station && place.station->idle_servers.empty())) return false;
  for (const Link* link : place.feeders) {
    if (!link->claims || link->way->queue.size == 0) continue;
    --link->input().reserved;
    ++place.room;
    admit(*link, now);
    return true;
  }
  return false;
}

// At a station, a place is one in the next batch or kit of an idle server.
std::int64_t GraphFlow::room_to_reserve(const Link& link) const {
  const Place& place = *link.to;
  std::int64_t room = place.room;
  if (place.gathers) {
    room = std::int64_t{place.station->idle_servers.size()} * place.batch.most;
    room = room * link.input().quantity - link.input().reserved;
  }
  return std::min(room, room_in(link.limits->claimed));
}

// A negative number gives places back.
void GraphFlow::reserve(const Link& link, std::int64_t parts) {
  link.input().reserved += parts;
  if (!link.to->gathers) link.to->room -= parts;
  if (parts < 0) return release(link.limits->claimed, -parts);
  for (Limit* limit : link.limits->claimed) limit->room -= parts;
}

}  // namespace taktline::graph
