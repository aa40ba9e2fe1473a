#pragma once

#include <compare>
#include <vector>

#include "chains/phases.h"

namespace taktline {

// The state of one server.
struct Server {
  // What it does, or would do if it were not down.
  enum Activity { idle, blocked, working };
  static constexpr int kUp = -1;

  Activity activity = idle;
  int phase = 0;          // of the operation, while working
  int failure = kUp;      // the mode that it is down with
  int repair_phase = 0;   // while down
  std::vector<int> wear;  // the phase of each mode's uptime; zero for the mode under repair

  bool up() const { return failure == kUp; }
  auto operator<=>(const Server&) const = default;
};

struct ServerMove {
  enum Outcome { none, finished, scrapped };

  Server to;
  double weight;  // a rate, or for a start a probability
  Outcome outcome = none;
};

// An empty server that is up, in a state of wear that it keeps returning to.
Server new_server(const PhaseStation& station);

// What can happen to a server on its own. One that finishes a part becomes blocked, and one that
// scraps it idle; whether it stays so is for the line to say.
std::vector<ServerMove> moves_of(const Server& server, const PhaseStation& station);

// The ways in which a server can begin an operation.
std::vector<ServerMove> starts_of(const Server& server, const PhaseStation& station);

}  // namespace taktline
