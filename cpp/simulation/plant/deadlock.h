#pragma once

#include <utility>
#include <vector>

#include "runtime/parallel.h"
#include "simulation/plant/event_state.h"
#include "simulation/plant/shared_places.h"

namespace taktline {

// Thrown by the event engine when a run cannot go on.
struct Deadlock : Finding {
  enum class Cause {
    knot,      // the places wait for one another, and for the limits
    no_parts,  // they wait for parts or cards that will never come
    circling,  // their parts go round, and none leaves
    overflow,  // the one place is an unlimited buffer that holds too many parts
  };

  Deadlock(Cause why, std::vector<int> stuck, double when, std::vector<int> full_limits = {})
      : cause(why), places(std::move(stuck)), time(when), limits(std::move(full_limits)) {}
  const char* what() const noexcept override { return "deadlock"; }

  Cause cause;
  std::vector<int> places;  // numbered as in the links
  double time;
  std::vector<int> limits;
};

namespace events {

// The stations whose servers are all blocked, and wait only for others of these. Such a knot never
// opens, even if the rest of the plant runs on. `shared` may be null.
std::vector<int> find_knot(const std::vector<Station>& stations, const std::vector<Server>& servers,
                           const SharedPlaces* shared);

}  // namespace events
}  // namespace taktline
