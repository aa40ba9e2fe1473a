#pragma once

#include <exception>
#include <utility>
#include <vector>

#include "simulation/plant/event_state.h"
#include "simulation/plant/shared_places.h"

namespace taktline {

// Thrown by the event engine when some stations can never work again.
struct Deadlock : std::exception {
  Deadlock(std::vector<int> stuck, bool by_blocking)
      : stations(std::move(stuck)), blocked(by_blocking) {}
  const char* what() const noexcept override { return "deadlock"; }

  std::vector<int> stations;
  bool blocked;  // whether they block one another; otherwise they wait for parts or cards
};

namespace events {

// The stations whose servers are all blocked, and wait only for others of these. Such a knot never
// opens, even if the rest of the plant runs on. `shared` may be null.
std::vector<int> find_knot(const std::vector<Station>& stations, const std::vector<Server>& servers,
                           const SharedPlaces* shared);

}  // namespace events
}  // namespace taktline
