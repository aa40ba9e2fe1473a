// What GraphFlow does for products, and for the servers that have tasks.

#include "simulation/plant/graph/graph_flow.h"

namespace taktline::graph {
namespace {

constexpr double kSameMoment = 1e-13;  // times that differ by a smaller share are rounded alike

}  // namespace

// The first way of each piece. A part on a route that leaves a station goes on to its next step.
const Pieces& GraphFlow::pieces_of(const Place& place, PartId part) {
  if (!place.by_job) return place.routings.front();
  std::uint32_t& job = graph_.parts[part].job;
  const PlantSpec::Job& spec = plant_->products->jobs[job];
  if (place.station) job = spec.next;
  const auto* found = find_entry(plant_->products->routings[place.number], spec.family);
  return place.routings[found ? found->second : 0];
}

void GraphFlow::ring_tasks(Station& station, Server& server, double now) {
  using enum tasks::Tasks::Outcome;
  const tasks::Tasks::Outcome outcome = tasks_.ring(server, now);
  if (outcome == good_part || outcome == scrapped_part) {
    finished(station, server, outcome == good_part, now);
  } else if (outcome == idle_server_failed) {
    station.idle_servers.remove(&server);
    idle_failed(station);
  } else if (outcome == idle_server_repaired) {
    vacate(station, server, now);
  }
}

double GraphFlow::turn_shift(std::size_t calendar, double now) {
  const tasks::Tasks::Turn turn = tasks_.turn(calendar, now);
  for (Server* server : turn.idle_servers) {
    Station& station = *server->station;
    if (turn.is_on) {
      vacate(station, *server, turn.time);
    } else {
      station.idle_servers.remove(server);
      idle_failed(station);
    }
  }
  return turn.time;
}

// People choose when no other event of this moment is left, so that the order of those is moot.
void GraphFlow::let_people_choose(double now) {
  if (clocks_.time(clocks_.first()) > now * (1 + kSameMoment)) tasks_.choose(now);
}

}  // namespace taktline::graph
