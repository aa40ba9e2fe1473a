#include "simulation/plant/deadlock.h"

namespace taktline::events {

// Starts from the stations with a server that is not blocked, and follows the waits backwards.
std::vector<int> find_knot(const std::vector<Station>& stations, const std::vector<Server>& servers,
                           const SharedPlaces* shared) {
  std::vector<bool> can_move(stations.size());
  std::vector<const Station*> unvisited;
  const auto mark = [&](const Station& station) {
    if (can_move[station.number]) return;
    can_move[station.number] = true;
    unvisited.push_back(&station);
  };
  const auto mark_blocked_by = [&](const Buffer& buffer) {
    for (std::uint32_t k = 0; k < buffer.held.size(); ++k) mark(*buffer.held[k]->station);
  };

  for (const Server& server : servers) {
    if (server.activity != blocked) mark(*server.station);
  }
  for (bool frees_shared_place = false; !unvisited.empty();) {
    const Buffer& emptied = *unvisited.back()->input;
    unvisited.pop_back();
    mark_blocked_by(emptied);
    if (shared && shared->parked(emptied) > 0 && !std::exchange(frees_shared_place, true)) {
      for (const Station& station : stations) {
        if (shared->serve(*station.input)) mark_blocked_by(*station.input);
      }
    }
  }

  std::vector<int> knot;
  for (const Station& station : stations) {
    if (!can_move[station.number]) knot.push_back(station.number);
  }
  return knot;
}

}  // namespace taktline::events
