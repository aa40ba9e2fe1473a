#pragma once

#include "simulation/plant/event_loop.h"
#include "simulation/plant/graph/graph.h"
#include "simulation/plant/graph/look_ahead.h"
#include "simulation/plant/graph/products.h"
#include "simulation/plant/tasks/tasks.h"

namespace taktline::graph {

// Moves the parts of a plant along any links.
//
// Between two events no part can move. So a part that becomes ready goes as far as it can, and the
// room that it leaves passes back from place to place. That is done at once for single parts, here.
// All else waits for its turn in a worklist: see serving.cpp, gathering.cpp and belts.cpp.
// Products, people and shifts are met in tending.cpp.
class GraphFlow final : public events::EventLoop<GraphFlow, false> {
 public:
  GraphFlow(const std::shared_ptr<const PlantSpec>& plant, const Source& source);

 private:
  friend EventLoop;
  using Station = events::Station;
  static constexpr bool kTakesTasks = true;

  template <bool kWasWorking>
  TAKTLINE_INLINE void begin(Station& station, Server& server, double now) {
    if (server.is_tended) [[unlikely]]
      return tasks_.begin(server, graph_.parts[server.part].job, now);
    EventLoop::begin<kWasWorking>(station, server, now);
  }

  TAKTLINE_INLINE void rest(Station& station, Server& server, events::Activity activity,
                            double now) {
    if (server.is_tended) [[unlikely]]
      return tasks_.rest(server, activity, now);
    EventLoop::rest(station, server, activity, now);
  }

  TAKTLINE_INLINE void finished(Station& station, Server& server, bool good, double now) {
    Place& place = graph_.places[station.number];
    ++moves_;
    last_to_finish_ = station.number;
    if (place.splits) [[unlikely]]
      return unload(place, server, good, now);
    if (!good) [[unlikely]] {
      scrap(place, server.part, now);
    } else if (Way& way = draw(place, server.part); !send(way, server.part, now)) {
      server.pieces = 1;
      graph_.parts[server.part].holder = server.clock;
      hold(way, server.part, now);
      return rest(station, server, events::blocked, now);
    }
    pass_room_back(take_next<true>(place, server, now), now);
  }

  void vacate(Station& station, Server& server, double now) {
    ++repairs_;
    pass_room_back(take_next<false>(graph_.places[station.number], server, now), now);
  }

  TAKTLINE_INLINE std::pair<std::int64_t, std::int64_t> levels(const Station& station) const {
    const auto [before, after] = neighbours_[station.number];
    return {*before, *after};
  }

  std::uint32_t path_column(std::size_t clock) const {
    if (clock >= clocked_.size()) return path_.layout.hours;
    const Place& place = *clocked_[clock];
    return place.number + (place.station ? 0 : path_.layout.stops);
  }

  std::uint32_t path_column_of_tasks(const Server& server) const {
    return tasks_.path_column(server);
  }

  bool is_open(const Door& door) const {
    const Place& entry = graph_.places[door.buffer];
    const Place& first = *entry.way->links[0].to;
    if (entry.room > 0 || entry.way->queue.size > 0) return entry.room > 0;
    return first.station ? !first.station->idle_servers.empty() : first.room > 0;
  }

  TAKTLINE_INLINE void before_event(const Clocks& clocks) { look_ahead_.fetch(clocks); }

  TAKTLINE_INLINE void after_event(double now) {
    if (!awake_.empty() || !freed_limits_.empty()) settle(now);
    if (tasks_.is_choosing()) [[unlikely]]
      let_people_choose(now);
  }

  // The way of a part that stays in one piece.
  TAKTLINE_INLINE Way& draw(Place& place, PartId part) {
    if (!place.draws) return *place.way;
    return draw_branch(place, place.by_job ? pieces_of(place, part).front() : place.way);
  }

  TAKTLINE_INLINE static Way& draw_branch(Place& place, Way* way) {
    if (!place.chance) return *way;
    const double drawn = place.chance->next();
    if (place.station)
      place.station->luck.add(kScrapLuck, way->below - (drawn > way->below ? 0 : 1));
    while (drawn > way->below) ++way;
    return *way;
  }

  TAKTLINE_INLINE static bool is_within_limits(const Link& link) {
    return !link.limited || room_in(link.limits->enters) > 0;
  }

  // The link by which a part that has just become ready can go on, if any.
  TAKTLINE_INLINE static Link* open_link(Way& way) {
    if (way.queue.size > 0 || way.gathered) return nullptr;
    for (Link& link : way.links) {
      if (link.to->room > 0 && is_within_limits(link)) return &link;
    }
    return nullptr;
  }

  TAKTLINE_INLINE bool send(Way& way, PartId part, double now) {
    Link* link = open_link(way);
    if (!link) return false;
    cross(*link);
    move(link, part, now);
    return true;
  }

  // Keeps the counts of the limits as a part goes along a link.
  TAKTLINE_INLINE void cross(const Link& link) {
    if (!link.limited) return;
    for (Limit* limit : link.limits->enters) --limit->room;
    release(link.limits->leaves);
  }

  TAKTLINE_INLINE void release(Limits limits, std::int64_t parts = 1) {
    for (Limit* limit : limits) {
      if (limit->contested) {
        if (limit->held_back == 0) freed_limits_.push_back(limit);
        limit->held_back += parts;
      } else {
        limit->room += parts;
        if (!limit->gates.empty()) wake(*limit->gates.front()->to);
      }
    }
  }

  TAKTLINE_INLINE void wake(Place& place) {
    if (!std::exchange(place.awake, true)) awake_.push(&place);
  }

  // A part has crossed a link. It passes through the buffers in which it need not wait.
  TAKTLINE_INLINE void move(const Link* link, PartId part, double now) {
    while (link->to->kind == Kind::buffer) {
      Place& buffer = *link->to;
      Way& way = draw(buffer, part);
      if (!(link = open_link(way))) {
        --buffer.room;
        buffer.count.add(1, now);
        return hold(way, part, now);
      }
      cross(*link);
    }
    Place& place = *link->to;
    if (place.kind == Kind::station) {
      --place.room;
      Server& server = *place.station->idle_servers.pop();
      server.part = part;
      begin<false>(*place.station, server, now);
    } else if (place.kind == Kind::exit) {
      count_departure(part, kGood, now);
      remove(part, now);
    } else if (place.kind == Kind::belt) {
      board(place, part, now);
    } else {
      discard(*link->way->origin, part, now);
    }
  }

  // A raw part from this entry becomes work in process.
  TAKTLINE_INLINE void enter(const Place& entry, PartId part, double now) {
    wip_.add(1, now);
    if (products_.exist()) [[unlikely]]
      graph_.parts[part].job = products_.start(entry.number, now);
  }

  TAKTLINE_INLINE void count_departure(PartId number, PlantColumn fate, double now) {
    const Part& part = graph_.parts[number];
    last_to_deliver_ = last_to_finish_;
    EventLoop::count_departure(part.born, fate, now);
    if (products_.exist()) [[unlikely]]
      products_.count_departure(part.job, fate, epoch_ + now - part.born);
  }

  TAKTLINE_INLINE void remove(PartId part, double now) {
    if (products_.exist()) [[unlikely]]
      products_.add_pieces(graph_.parts[part].job, -1, now);
    graph_.parts.remove(part);
    wip_.add(-1, now);
  }

  TAKTLINE_INLINE void hold(Way& way, PartId part, double now) {
    graph_.parts[part].ready = epoch_ + now;
    way.queue.push(part, graph_.parts);
    if (way.gathered) [[unlikely]]
      wake_destinations(way);
  }

  TAKTLINE_INLINE double ready_since(const Link& link) const {
    return graph_.parts[link.way->queue.head].ready;
  }

  // The link with the part that is to enter next, if any waits.
  TAKTLINE_INLINE Link* first_waiting(std::span<Link* const> links) const {
    Link* first = nullptr;
    for (Link* link : links) {
      if (first && first->rank < link->rank) break;
      if (link->way->queue.size == 0 || !is_within_limits(*link)) continue;
      if (!first || ready_since(*link) < ready_since(*first)) first = link;
    }
    return first;
  }

  // The room that a part has left: a place of a buffer, or a server that is now empty.
  struct Room {
    Place* place = nullptr;
    Server* server = nullptr;
  };

  // Takes the first part that waits for a link out of its place, and across the link.
  TAKTLINE_INLINE PartId fetch(const Link& link, Room& left, double now) {
    Way& way = *link.way;
    Place& origin = *way.origin;
    left = {};
    cross(link);
    if (origin.kind == Kind::endless) {
      graph_.parts[way.queue.head].ready = epoch_ + now;
      const PartId raw = graph_.parts.create(epoch_ + now);
      enter(origin, raw, now);
      return raw;
    }
    const PartId part = way.queue.pop(graph_.parts);
    if (origin.kind == Kind::station) {
      Server& server = servers_[graph_.parts[part].holder];
      if (--server.pieces == 0) left = {&origin, &server};
    } else {
      ++origin.room;
      origin.count.add(-1, now);
      left.place = &origin;
      if (origin.kind != Kind::buffer) [[unlikely]]
        fetched_from(origin, part, now);
    }
    if (way.watched) [[unlikely]]
      wake_destinations(way);
    return part;
  }

  // An empty server looks for work.
  template <bool kWasWorking>
  TAKTLINE_INLINE Room take_next(Place& place, Server& server, double now) {
    Room left;
    if (place.intricate || server.down) [[unlikely]] {
      set_idle(place, server, now);
      wake(place);
    } else if (const Link* link = first_waiting(place.feeders)) {
      server.part = fetch(*link, left, now);
      begin<kWasWorking>(*place.station, server, now);
    } else {
      set_idle(place, server, now);
    }
    return left;
  }

  TAKTLINE_INLINE void set_idle(Place& place, Server& server, double now) {
    rest(*place.station, server, events::idle, now);
    if (server.down) return;
    place.station->idle_servers.push(&server);
    if (!place.gathers) ++place.room;
  }

  // Fills the room that a part has left, then that which the next part leaves, and so on.
  TAKTLINE_INLINE void pass_room_back(Room left, double now) {
    while (Place* place = left.place) {
      if (left.server) {
        left = take_next<false>(*place, *left.server, now);
        continue;
      }
      if (place->intricate) [[unlikely]]
        return wake(*place);
      const Link* link = place->room > 0 ? first_waiting(place->feeders) : nullptr;
      if (!link) return;
      move(link, fetch(*link, left, now), now);
      if (place->room > 0) [[unlikely]]
        wake(*place);
    }
  }

  // serving.cpp
  double ring_own(std::size_t clock, double now);
  void ring_place(Place& place, double now);
  void idle_failed(Station& station);
  void settle(double now);
  void share_out(double now);
  bool admit_longest_wait(double now);
  void serve(Place& place, double now);
  void admit(const Link& link, double now);
  void put_off(Room left, double now);
  void wake_destinations(const Way& way);
  void fetched_from(Place& origin, PartId part, double now);
  void supply(events::Supply& raw, double now);
  void scrap(Place& place, PartId part, double now);
  void discard(const Place& origin, PartId part, double now);

  // gathering.cpp
  void unload(Place& place, Server& server, bool first_is_good, double now);
  void gather(Place& place, double now);
  std::int64_t kits(const Place& place) const;
  double waiting_since(const Place& place) const;
  std::int64_t startable(Place& place, double now, std::int64_t room = Place::kPlenty);
  void start(Place& place, std::int64_t parts, double now);
  PartId take_kit(Place& place, double now);
  void serve_claims(Place& place, double now);
  bool deliver_reserved(Place& place, double now);
  std::int64_t room_to_reserve(const Link& link) const;
  void reserve(const Link& link, std::int64_t parts);

  // belts.cpp
  void board(Place& belt, PartId part, double now);
  void reach_end(Place& belt, double now);
  void restart(Place& belt, double now);
  void set_belt_clock(Place& belt, double now);

  // tending.cpp
  const Pieces& pieces_of(const Place& place, PartId part);
  void ring_tasks(Station& station, Server& server, double now);
  double turn_shift(std::size_t calendar, double now);
  void let_people_choose(double now);

  // graph_engine.cpp
  void find_neighbours();
  void collect_own(double* totals, double now);
  void require_motion(double now, bool clocks_stopped, bool last);
  void require_bounded(double now);
  bool is_at_rest(double now);

  Graph graph_;
  LookAhead look_ahead_;
  Products products_;
  tasks::Tasks tasks_;
  Fifo<Place*> awake_;
  std::vector<Limit*> freed_limits_;  // contested ones
  std::vector<Place*> contenders_;    // the places that would start or take a part under them
  Count wip_;
  std::vector<Place*> clocked_;  // the place of each of its own clocks, before the calendars'
  std::vector<events::Supply> supplies_;
  // For each station, the parts in the first buffer before it and in the first after it.
  std::vector<std::pair<const std::int64_t*, const std::int64_t*>> neighbours_;
  std::uint64_t moves_ = 0, repairs_ = 0;  // operations and trips; repairs of idle servers
  std::uint64_t moves_at_progress_ = 0;    // when a part last left, or the WIP last grew
  std::int64_t most_wip_ = 0, finite_places_ = 0;
  std::uint64_t batches_ = 0;
  int last_to_finish_ = 0;  // a station
  std::uint64_t moves_at_search_ = 0;
  double moved_by_ = 0;  // the time of the first search for a knot since the last move
};

}  // namespace taktline::graph
